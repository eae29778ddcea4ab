"use strict";

const INK = "#1f2328";
const MOST_NAMES = 150;
const SUSPECT = "#e5172f";
const MARGIN = { left: 76, right: 24, top: 10, bottom: 124 };
const LINE_STYLES = { State: [0.8, 0.6], Country: [1, 0.7], Shore: [1, 0.85], Region: [1.2, 1], Barrier: [2, 1] };

function roundUp(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * [1, 2, 5, 10].find(factor => size <= factor * power * 1.000001);
}

/** Round values from low to high, each with its label. A hemisphere pair such as "WE" makes them degrees. */
function ticks(low, high, most, hemispheres) {
  const rough = (high - low) / Math.max(2, most);
  const step = hemispheres && rough > 10 ? [15, 30, 60].find(size => size >= rough) ?? 90 : roundUp(rough);
  const found = [];
  for (let index = Math.ceil(low / step - 0.01); index <= high / step + 0.01 && found.length < 100; index++) {
    const value = index * step;
    found.push({ value, label: hemispheres ? degrees(value, step, hemispheres) : number(value, step) });
  }
  return found;
}

/** A number with the decimals that a step of the given size needs. */
function number(value, step) {
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  const text = decimals > 8 || Math.abs(value) >= 1e10
    ? Number(value.toPrecision(6)).toExponential()
    : (Number(value.toFixed(decimals)) + 0).toLocaleString("en-US", { minimumFractionDigits: decimals, useGrouping: Math.abs(value) >= 1e4 });
  return text.replaceAll("-", "−");
}

function degrees(value, step, hemispheres) {
  const wrapped = value - 360 * Math.round(value / 360);
  const side = Math.abs(wrapped) < step / 2 || Math.abs(wrapped) === 180 ? "" : hemispheres[wrapped < 0 ? 0 : 1];
  return `${number(Math.abs(wrapped), step)}°${side}`;
}

/** The 256 colours of a layer's scale, as [red, green, blue]. */
function palette(layer) {
  return layer.palette ??= Array.from({ length: 256 }, (_, index) => {
    const position = index / 255 * (layer.stops.length - 1);
    const stop = Math.min(Math.floor(position), layer.stops.length - 2);
    const channel = (color, shift) => (color >> shift) & 255;
    const mix = shift => channel(layer.stops[stop], shift) * (stop + 1 - position) + channel(layer.stops[stop + 1], shift) * (position - stop);
    return [16, 8, 0].map(shift => Math.round(mix(shift)));
  });
}

function colorOf(layer, value) {
  const { low, high } = layer;
  const held = Math.min(high, Math.max(low, value));
  return palette(layer)[Math.round(255 * (layer.isLogarithmic ? Math.log(held / low) / Math.log(high / low) : (held - low) / (high - low)))];
}

function isDark([red, green, blue], limit = 75) {
  return 0.3 * red + 0.59 * green + 0.11 * blue < limit;
}

function cellImage(layer, cells) {
  const canvas = Object.assign(document.createElement("canvas"), { width: cells.columns, height: cells.rows });
  const image = new ImageData(cells.columns, cells.rows);
  layer.values.forEach((value, cell) => {
    if (!Number.isNaN(value)) {
      image.data.set(colorOf(layer, value), 4 * cell);
      image.data[4 * cell + 3] = 255;
    }
  });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

/** Draws a scene. Map positions run right and down from the frame's top left corner; the view is its centre and a zoom from 1. */
class MapView {
  constructor(scene, canvas) {
    Object.assign(this, { scene, canvas, pen: canvas.getContext("2d"), layer: scene.layers[0], showsLines: true, showsNames: true });
    this.showsDots = null;
    this.reset();
  }

  reset() {
    this.zoom = 1;
    this.centre = { x: this.scene.frame.width / 2, y: this.scene.frame.height / 2 };
  }

  /** Until the reader chooses, a crowd of observations is kept off the layers of values, which it would hide. */
  get dotsAreShown() {
    return Boolean(this.scene.observations) && (this.showsDots ?? (this.scene.observations.areFew || !this.layer.isValue));
  }

  /** Sizes the plot to the zoomed map or to the room there is, and keeps the view on the map. */
  layout() {
    const { width, height, aspect } = this.scene.frame;
    const room = { width: Math.max(100, this.canvas.clientWidth - MARGIN.left - MARGIN.right), height: Math.max(320, Math.min(760, innerHeight - 270)) };
    const fit = Math.min(room.width / width, room.height / (height * aspect));
    this.scale = { x: fit * this.zoom, y: fit * this.zoom * aspect };
    const [across, down] = [Math.min(room.width, width * this.scale.x), Math.min(room.height, height * this.scale.y)].map(size => Math.max(1, Math.floor(size + 1e-6)));
    this.box = { left: MARGIN.left + Math.round((room.width - across) / 2), top: MARGIN.top, width: across, height: down };
    const keep = (centre, size, half) => Math.min(size - half, Math.max(half, centre));
    this.centre = { x: keep(this.centre.x, width, across / 2 / this.scale.x), y: keep(this.centre.y, height, down / 2 / this.scale.y) };
  }

  toScreen(x, y) {
    const { box, centre, scale } = this;
    return [box.left + box.width / 2 + (x - centre.x) * scale.x, box.top + box.height / 2 + (y - centre.y) * scale.y];
  }

  toMap(x, y) {
    const { box, centre, scale } = this;
    return [centre.x + (x - box.left - box.width / 2) / scale.x, centre.y + (y - box.top - box.height / 2) / scale.y];
  }

  contains(x, y) {
    return x >= this.box.left && x <= this.box.left + this.box.width && y >= this.box.top && y <= this.box.top + this.box.height;
  }

  draw() {
    this.layout();
    const { pen, box, canvas } = this;
    const height = Math.ceil(box.height + MARGIN.top + MARGIN.bottom);
    canvas.style.height = `${height}px`;
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(height * devicePixelRatio);
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "13px system-ui, sans-serif";
    pen.save();
    pen.rect(box.left, box.top, box.width, box.height);
    pen.clip();
    pen.fillStyle = "#eceef0";
    pen.fill();
    this.scene.cells ? this.drawCells() : this.drawPoints();
    if (this.showsLines) this.drawLines();
    if (this.dotsAreShown) this.drawObservations();
    if (this.showsNames) this.drawNames();
    if (this.scene.observations) this.drawSuspects();
    this.drawMarkers();
    pen.restore();
    this.drawAxes();
    this.drawLegend();
  }

  drawCells() {
    const { cells } = this.scene;
    if (this.pictured !== this.layer) {
      [this.image, this.pictured] = [cellImage(this.layer, cells), this.layer];
    }
    this.pen.imageSmoothingEnabled = cells.width * this.scale.x < 1.5;
    this.pen.drawImage(this.image, ...this.toScreen(0, 0), cells.columns * cells.width * this.scale.x, cells.rows * cells.height * this.scale.y);
  }

  dot(x, y, radius, fill, outline) {
    const { pen } = this;
    pen.fillStyle = fill;
    if (radius < 1.6) {
      pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
      return;
    }
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fill();
    if (outline) {
      [pen.strokeStyle, pen.lineWidth] = [outline, 0.8];
      pen.stroke();
    }
  }

  /** A dot in the colour of its value, ringed so that it shows on that colour. */
  valueDot(x, y, radius, value, hasRing) {
    const color = colorOf(this.layer, value);
    this.dot(x, y, radius, `rgb(${color})`, hasRing && (isDark(color) ? "#ffffffc0" : INK));
  }

  /** Calls back with the index and screen position of each point in view. */
  eachVisible(points, visit) {
    for (let index = 0; index < points.x.length; index++) {
      const [x, y] = this.toScreen(points.x[index], points.y[index]);
      if (this.contains(x, y)) visit(index, x, y);
    }
  }

  drawPoints() {
    const { points, frame } = this.scene;
    const radius = Math.min(6, Math.max(1, 0.4 * Math.sqrt(frame.width * this.scale.x * frame.height * this.scale.y / points.x.length)));
    this.eachVisible(points, (index, x, y) => {
      const value = this.layer.values[index];
      if (!Number.isNaN(value)) this.valueDot(x, y, radius, value, radius > 4.5);
    });
  }

  /** The index of the cell at a map position, or of the nearest one. */
  cellAt(x, y) {
    const { cells } = this.scene;
    const within = (position, count) => Math.max(0, Math.min(count - 1, Math.floor(position)));
    return within(y / cells.height, cells.rows) * cells.columns + within(x / cells.width, cells.columns);
  }

  /** Each segment is white over dark cells, and dark elsewhere. */
  drawLines() {
    const { pen, layer } = this;
    const { frame } = this.scene;
    const weight = frame.isGeographic && frame.width / this.zoom > 100 ? 0.65 : 1;
    pen.lineCap = "round";
    for (const [kind, [width, opacity]] of Object.entries(LINE_STYLES)) {
      const [light, dark] = [new Path2D(), new Path2D()];
      for (const { x, y } of this.scene.lines.filter(line => line.kind === kind)) {
        for (let end = 1; end < x.length; end++) {
          // A barrier parts two colours, so it is always dark, on a light rim.
          const value = this.scene.cells && kind !== "Barrier" ? layer.values[this.cellAt((x[end - 1] + x[end]) / 2, (y[end - 1] + y[end]) / 2)] : NaN;
          const path = !Number.isNaN(value) && isDark(colorOf(layer, value), layer.whiteLinesBelow) ? light : dark;
          path.moveTo(...this.toScreen(x[end - 1], y[end - 1]));
          path.lineTo(...this.toScreen(x[end], y[end]));
        }
      }
      [pen.lineWidth, pen.strokeStyle] = [width * weight, `rgba(255,255,255,${0.85 * opacity})`];
      pen.stroke(light);
      if (kind === "Barrier") {
        pen.lineWidth += 1.6;
        pen.stroke(dark);
        pen.lineWidth -= 1.6;
      }
      pen.strokeStyle = `rgba(31,35,40,${opacity})`;
      pen.stroke(dark);
    }
  }

  /** Whether an observation was made near the time shown. */
  isNear(index) {
    const time = this.scene.observations.times[index];
    return !(time < this.layer.nearFrom || time > this.layer.nearTo);
  }

  drawObservations() {
    const { observations } = this.scene;
    const { layer } = this;
    const showsValues = layer.isValue && (observations.areFew || this.zoom >= 6);
    const radius = observations.x.length <= 300 ? 2.2 : Math.min(2.2, (observations.areFew ? 1.3 : 0.55) * Math.sqrt(this.zoom));
    this.eachVisible(observations, (index, x, y) => this.isNear(index) || this.dot(x, y, radius, "rgba(31,35,40,0.08)"));
    this.eachVisible(observations, (index, x, y) => {
      if (!this.isNear(index)) return;
      if (showsValues) this.valueDot(x, y, 1.8 * radius, observations.values[index], true);
      else this.dot(x, y, radius, "rgba(31,35,40,0.85)");
    });
  }

  /** Each name takes the first free side of its station. One that finds none waits for the reader to zoom in. */
  drawNames() {
    const { pen } = this;
    const { stations } = this.scene;
    const taken = [];
    this.eachVisible(stations, (_, x, y) => taken.push({ left: x - 3, right: x + 3, top: y - 3, bottom: y + 3 }));
    if (taken.length > MOST_NAMES) return;
    const isFree = box => this.contains(box.left, box.top) && this.contains(box.right, box.bottom)
      && taken.every(other => box.right < other.left || box.left > other.right || box.bottom < other.top || box.top > other.bottom);
    [pen.strokeStyle, pen.lineWidth, pen.lineJoin, pen.textAlign] = ["#fff", 4, "round", "left"];
    this.eachVisible(stations, (index, x, y) => {
      const { label } = stations.names[index];
      const { width } = pen.measureText(label);
      const box = [[7, -7], [-7 - width, -7], [-width / 2, -21], [-width / 2, 7]]
        .map(([across, down]) => ({ left: x + across, right: x + across + width, top: y + down, bottom: y + down + 14 }))
        .find(isFree);
      if (!box) return;
      taken.push(box);
      if (!this.dotsAreShown || this.layer.when) this.dot(x, y, 1.5, "#fff");
      pen.strokeText(label, box.left, box.bottom - 3);
      this.text(label, box.left, box.bottom - 3, "left");
    });
  }

  /** Marks the rows that count for little. Many of them would hide the map, so they come and go with the dots. */
  drawSuspects() {
    const { pen, layer } = this;
    const { x, y, times, suspects, suspectsAreFew } = this.scene.observations;
    if (!(this.showsDots ?? (suspectsAreFew || this.dotsAreShown))) return;
    const crosses = new Path2D();
    for (const index of suspects.filter(index => !(times[index] < layer.nearFrom || times[index] > layer.nearTo))) {
      const [left, top] = this.toScreen(x[index], y[index]);
      if (!suspectsAreFew) this.dot(left, top, Math.min(2.4, 0.8 * Math.sqrt(this.zoom)), SUSPECT);
      for (const slope of suspectsAreFew ? [-4, 4] : []) {
        crosses.moveTo(left - 4, top - slope);
        crosses.lineTo(left + 4, top + slope);
      }
    }
    for (const [color, width] of [["#fff", 3.4], [SUSPECT, 1.6]]) {
      [pen.strokeStyle, pen.lineWidth] = [color, width];
      pen.stroke(crosses);
    }
  }

  drawMarkers() {
    for (const marker of [...this.scene.markers].reverse()) {
      const [x, y] = this.toScreen(marker.x[0], marker.y[0]);
      this.dot(x, y, Math.max(9, this.pen.measureText(marker.label).width / 2 + 3), "#fff", INK);
      this.text(marker.label, x, y + 4.5, "center");
    }
  }

  text(text, x, y, align) {
    [this.pen.fillStyle, this.pen.textAlign] = [INK, align];
    this.pen.fillText(text, x, y);
  }

  drawAxes() {
    const { pen, box } = this;
    const { left, top, axisUnit, isGeographic, xTitle, yTitle } = this.scene.frame;
    const bottom = box.top + box.height;
    const [west, north] = this.toMap(box.left, box.top);
    const [east, south] = this.toMap(box.left + box.width, bottom);
    [pen.strokeStyle, pen.lineWidth] = [INK, 1];
    pen.strokeRect(box.left - 0.5, box.top - 0.5, box.width + 1, box.height + 1);
    for (const { value, label } of ticks((left + west) / axisUnit, (left + east) / axisUnit, box.width / 75, isGeographic && "WE")) {
      const x = Math.round(this.toScreen(value * axisUnit - left, 0)[0]);
      this.text(label, x, bottom + 20, "center");
      pen.fillRect(x, bottom, 1, 6);
    }
    for (const { value, label } of ticks((top - south) / axisUnit, (top - north) / axisUnit, box.height / 60, isGeographic && "SN")) {
      const y = Math.round(this.toScreen(0, top - value * axisUnit)[1]);
      this.text(label, box.left - 9, y + 4, "right");
      pen.fillRect(box.left - 6, y, 6, 1);
    }
    if (!isGeographic) {
      this.text(xTitle, box.left + box.width / 2, bottom + 40, "center");
      pen.save();
      pen.translate(box.left - 64, box.top + box.height / 2);
      pen.rotate(-Math.PI / 2);
      this.text(yTitle, 0, 0, "center");
      pen.restore();
    }
  }

  /** A pointed end says that values go beyond the scale. */
  drawLegend() {
    const { pen, box, layer } = this;
    const width = Math.min(460, this.canvas.clientWidth - 130);
    const left = Math.round(box.left + (box.width - width) / 2);
    const top = Math.round(box.top + box.height + (this.scene.frame.isGeographic ? 62 : 80));
    const gradient = pen.createLinearGradient(left, 0, left + width, 0);
    palette(layer).forEach((color, index) => gradient.addColorStop(index / 255, `rgb(${color})`));
    const corners = [[0, 0], [width, 0], [width + 14 * layer.hasAbove, 7], [width, 14], [0, 14], [-14 * layer.hasBelow, 7]];
    pen.beginPath();
    corners.forEach(([x, y]) => pen.lineTo(left + x, top + y));
    pen.fillStyle = gradient;
    pen.fill();
    for (const { share, label } of layer.marks.filter((_, index) => width > 340 || index % 2 === 0)) {
      const x = left + Math.round(share * (width - 1));
      this.text(label, x, top + 33, "center");
      pen.fillRect(x, top + 14, 1, 5);
    }
    pen.font = "600 13px system-ui, sans-serif";
    this.text([layer.legend, layer.when].filter(Boolean).join(", "), left + width / 2, top - 8, "center");
  }
}
