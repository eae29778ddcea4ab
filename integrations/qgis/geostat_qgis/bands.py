"""Shows each band of a map as a layer of its own, in the colours of the tool's pictures."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from osgeo import gdal
from qgis.core import QgsColorRampLegendNodeSettings, QgsRasterLayer, QgsSingleBandPseudoColorRenderer, QgsStyle

from .styles import load_own_style

# Each layer opens the file anew, so many more would freeze QGIS. The later dates stay in the file, as bands.
_MOST_DATES = 100


@dataclass(frozen=True)
class _Band:
    number: int
    name: str
    title: str
    date: str
    unit: str
    extremes: tuple[float, ...]


def show_each(first: Any) -> None:
    """Adds the other bands under the layer of the first. Each date of a series gets a group, and one group shows at a time."""
    bands, project = _bands_of(first.source()), first.project()
    dates = list(dict.fromkeys(band.date for band in bands))[:_MOST_DATES]
    value = first.name().removesuffix("mean")
    node = project.layerTreeRoot().findLayer(first)
    parent = node.parent() if node else project.layerTreeRoot()
    place = parent.children().index(node) if node else 0
    series = parent.insertGroup(place, value.strip() or "series") if len(dates) > 1 else None

    for date in dates:
        group = parent if series is None else series.addGroup(date)
        for index, band in enumerate(band for band in bands if band.date == date):
            layer = first if band.number == 1 else project.addMapLayer(QgsRasterLayer(first.source()), False)
            layer.setName(f"{value}{band.title}" if series is None else f"{value}{band.title} {date}")
            if layer is first and series is None:
                load_own_style(layer)
            else:
                _colour(layer, band, [extreme for other in bands if other.name == band.name for extreme in other.extremes])
            group.insertLayer(place + index if series is None else index, layer)

    if series is not None:
        series.setIsMutuallyExclusive(True, 0)
    if node is not None:
        parent.removeChildNode(node)


def _bands_of(path: str) -> list[_Band]:
    dataset = gdal.Open(path)
    return [_describe(number, dataset.GetRasterBand(number)) for number in range(1, dataset.RasterCount + 1)]


def _describe(number: int, band: Any) -> _Band:
    items, name = band.GetMetadata(), band.GetDescription().partition(" ")[0]
    title = name if name in ("mean", "sd") else items.get("long_name", name)
    date = items.get("time", "").replace("T00:00:00Z", "").replace("/", " to ")
    extremes = tuple(float(items[key]) for key in ("STATISTICS_MINIMUM", "STATISTICS_MAXIMUM") if key in items)
    return _Band(number, name, title[:1].lower() + title[1:], date, band.GetUnitType(), extremes)


def _colour(layer: Any, band: _Band, extremes: list[float]) -> None:
    """The extremes are those of all dates, so that a colour means the same on each."""
    low, high = min(extremes, default=0.0), max(extremes, default=1.0)
    if band.name.startswith("p_above") or band.name == "explained":
        low, high = 0, 1

    # Red is likely above a threshold, and dark is least sure.
    ramp_name = "RdBu" if band.name.startswith("p_above") else "Magma" if band.name == "sd" else "Viridis"
    ramp = QgsStyle.defaultStyle().colorRamp(ramp_name)
    if ramp_name != "Viridis":
        ramp.invert()

    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), band.number)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    renderer.createShader(ramp)
    legend = QgsColorRampLegendNodeSettings()
    legend.setMinimumLabel(_legend_text(low, band.unit))
    legend.setMaximumLabel(_legend_text(high, band.unit))
    renderer.shader().rasterShaderFunction().setLegendSettings(legend)
    layer.setRenderer(renderer)


def _legend_text(number: float, unit: str) -> str:
    """Four digits, with no exponent for tens of thousands."""
    return f"{float(f'{number:.4g}'):g} {unit}".strip()
