"use strict";

const MOST_ZOOM = 512;

function element(parent, name, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(name), properties));
}

function readScene(container) {
  return JSON.parse(container.querySelector("script").textContent, (_, value) => {
    if (value?.floats === undefined) return value;
    const text = atob(value.floats);
    const bytes = new Uint8Array(text.length);
    for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
    return new Float32Array(bytes.buffer);
  });
}

/** Longitude and latitude from the frame's lattice. Directions are averaged, which holds across 180° and at a pole. */
function onGlobe(frame, x, y) {
  const side = Math.sqrt(frame.longitudes.length);
  const [across, down] = [x / frame.width * (side - 1), y / frame.height * (side - 1)];
  const [left, top] = [across, down].map(position => Math.max(0, Math.min(side - 2, Math.floor(position))));
  const radians = Math.PI / 180;
  const sum = [0, 0, 0];
  for (const [column, row] of [[left, top], [left + 1, top], [left, top + 1], [left + 1, top + 1]]) {
    const weight = (1 - Math.abs(across - column)) * (1 - Math.abs(down - row));
    const [longitude, latitude] = [frame.longitudes[row * side + column] * radians, frame.latitudes[row * side + column] * radians];
    [Math.cos(latitude) * Math.cos(longitude), Math.cos(latitude) * Math.sin(longitude), Math.sin(latitude)].forEach((part, axis) => sum[axis] += weight * part);
  }
  return [Math.atan2(sum[1], sum[0]) / radians, Math.atan2(sum[2], Math.hypot(sum[0], sum[1])) / radians];
}

function describePlace(view, x, y) {
  const { frame } = view.scene;
  const step = 1 / view.scale.x;
  const inDegrees = (longitude, latitude, size) => `${degrees(latitude, size, "SN")}, ${degrees(longitude, size, "WE")}`;
  if (frame.isGeographic) return [inDegrees(frame.left + x, frame.top - y, step)];
  const own = [frame.left + x, frame.top - y].map(value => number(value / frame.axisUnit, step / frame.axisUnit));
  const lines = [`x ${own[0]}   y ${own[1]} ${frame.axisSymbol}`.trim()];
  const place = frame.longitudes ? onGlobe(frame, x, y) : [NaN];
  return Number.isNaN(place[0]) ? lines : [...lines, inDegrees(...place, Math.max(1e-4, frame.width / 1e8))];
}

/** The index of the point nearest to a screen position, or -1 if none is close. */
function nearest(view, points, x, y) {
  let [best, reach] = [-1, 7];
  view.eachVisible(points, (index, pointX, pointY) => {
    const distance = Math.hypot(pointX - x, pointY - y);
    if (distance <= reach) [best, reach] = [index, distance];
  });
  return best;
}

/** What was read at a dot's place near the time shown. A station has many readings, and only those belong beside the layer. */
function describeReadings(view, dot) {
  const { x, y, values } = view.scene.observations;
  const near = values.filter((_, index) => x[index] === x[dot] && y[index] === y[dot] && view.isNear(index)).sort();
  const [least, greatest] = [near[0], near.at(-1)].map(value => Number(value?.toPrecision(6)));
  if (near.length < 2) return [near.length ? `Observed: ${least}` : "No reading near this time"];
  return [`Observed: ${least === greatest ? least : `${least} to ${greatest}`} in ${near.length} readings`];
}

/** The lines of the readout at a screen position: the shown layer first, then the others of its time. */
function describe(view, screenX, screenY) {
  const { cells, points, layers, observations, stations } = view.scene;
  const [x, y] = view.toMap(screenX, screenY);
  const index = cells ? view.cellAt(x, y) : nearest(view, points, screenX, screenY);
  const format = (layer, value) => `${number(value, (layer.isLogarithmic ? value : layer.high - layer.low) / 500)} ${layer.unit}`.trim();
  const lines = [view.layer, ...layers.filter(layer => layer !== view.layer && layer.when === view.layer.when).slice(0, 7)]
    .filter(layer => index >= 0 && !Number.isNaN(layer.values[index]))
    .map(layer => `${layer.title}: ${format(layer, layer.values[index])}`);
  const dot = view.dotsAreShown ? nearest(view, observations, screenX, screenY) : -1;
  const observed = dot < 0 ? [] : describeReadings(view, dot);
  const station = stations.names[nearest(view, stations, screenX, screenY)];
  return [...(station ? [station.label] : []), ...(lines.length ? lines : ["No value"]), ...observed, ...describePlace(view, x, y)];
}

/** Zooms by a factor, keeping the place at a screen position where it is. */
function zoomAt(view, factor, x = view.box.left + view.box.width / 2, y = view.box.top + view.box.height / 2) {
  const before = view.toMap(x, y);
  view.zoom = Math.min(MOST_ZOOM, Math.max(1, view.zoom * factor));
  view.layout();
  const after = view.toMap(x, y);
  view.centre = { x: view.centre.x + before[0] - after[0], y: view.centre.y + before[1] - after[1] };
}

function pan(view, x, y) {
  view.centre = { x: view.centre.x - x / view.scale.x, y: view.centre.y - y / view.scale.y };
}

/** Builds the controls, and gives the function that brings them and the map up to date. */
function buildToolbar(toolbar, view) {
  const { layers, lines, observations, stations } = view.scene;
  const times = [...new Set(layers.map(layer => layer.when))];
  const select = (title, when) => view.layer = layers.find(layer => layer.title === title && layer.when === when) ?? view.layer;
  const act = change => () => { change(); update(); };
  const choices = element(toolbar, "div", { className: "layers" });
  const buttons = [...new Set(layers.map(layer => layer.title))]
    .map(title => element(choices, "button", { textContent: title, onclick: act(() => select(title, view.layer.when)) }));
  if (times.length > 1) {
    const label = element(toolbar, "label", { textContent: "Time" });
    const slider = element(label, "input", { type: "range", min: 0, max: times.length - 1, value: 0 });
    const shown = element(label, "output", { textContent: times[0] });
    slider.oninput = act(() => select(view.layer.title, shown.textContent = times[slider.value]));
  }
  const toggle = (text, property) => {
    const label = element(toolbar, "label");
    const box = element(label, "input", { type: "checkbox", checked: true, onchange: act(() => view[property] = box.checked) });
    label.append(text);
    return box;
  };
  const dots = observations && toggle("Observations", "showsDots");
  if (stations.names.length) toggle("Names", "showsNames");
  if (lines.length) toggle("Outlines", "showsLines");
  const zoom = element(toolbar, "div", { className: "zoom" });
  element(zoom, "button", { textContent: "+", ariaLabel: "Zoom in", onclick: act(() => zoomAt(view, 2)) });
  element(zoom, "button", { textContent: "−", ariaLabel: "Zoom out", onclick: act(() => zoomAt(view, 0.5)) });
  element(zoom, "button", { textContent: "Whole map", onclick: act(() => view.reset()) });

  function update() {
    buttons.forEach(button => button.setAttribute("aria-pressed", button.textContent === view.layer.title));
    if (dots) dots.checked = view.dotsAreShown;
    view.draw();
  }
  return update;
}

function listen(canvas, readout, view, update) {
  const pointers = new Map();
  const report = ({ offsetX: x, offsetY: y }) => {
    readout.hidden = !view.contains(x, y);
    if (readout.hidden) return;
    readout.textContent = describe(view, x, y).join("\n");
    readout.style.left = `${x + 16 + readout.offsetWidth > canvas.clientWidth ? Math.max(0, x - 16 - readout.offsetWidth) : x + 16}px`;
    readout.style.top = `${y + 16}px`;
  };
  canvas.onpointerdown = event => {
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    report(event);
  };
  canvas.onpointerup = canvas.onpointercancel = event => pointers.delete(event.pointerId);
  canvas.onpointerleave = event => readout.hidden ||= event.pointerType === "mouse";
  canvas.onpointermove = event => {
    const [x, y] = [event.offsetX, event.offsetY];
    const last = pointers.get(event.pointerId);
    if (last) {
      const other = [...pointers.values()].find(position => position !== last);
      const gap = ([fromX, fromY]) => Math.max(1, Math.hypot(fromX - other[0], fromY - other[1]));
      other ? zoomAt(view, gap([x, y]) / gap(last), ...other) : pan(view, x - last[0], y - last[1]);
      pointers.set(event.pointerId, [x, y]);
      update();
    }
    report(event);
  };

  // Over the whole map, turning the wheel down scrolls the page.
  canvas.addEventListener("wheel", event => {
    if (!view.contains(event.offsetX, event.offsetY) || (view.zoom === 1 && event.deltaY > 0)) return;
    event.preventDefault();
    zoomAt(view, Math.exp(-event.deltaY * (event.deltaMode ? 0.08 : 0.003)), event.offsetX, event.offsetY);
    update();
    report(event);
  }, { passive: false });
  canvas.ondblclick = event => {
    zoomAt(view, 2, event.offsetX, event.offsetY);
    update();
  };
  canvas.onkeydown = event => {
    const move = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
    const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
    if (event.ctrlKey || event.metaKey || !(move || factor)) return;
    event.preventDefault();
    move ? pan(view, ...move) : zoomAt(view, factor);
    update();
  };
  addEventListener("resize", update);
}

for (const container of document.querySelectorAll(".map")) {
  const toolbar = element(container, "div", { className: "toolbar" });
  const stage = element(container, "div", { className: "stage" });
  const canvas = element(stage, "canvas", { tabIndex: 0, role: "img", ariaLabel: "Map. Arrow keys pan; plus and minus zoom." });
  const view = new MapView(readScene(container), canvas);
  const update = buildToolbar(toolbar, view);
  listen(canvas, element(stage, "div", { className: "readout", hidden: true }), view, update);
  update();
}
