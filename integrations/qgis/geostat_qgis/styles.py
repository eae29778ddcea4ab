"""How the results are drawn. A GeoTIFF's first band is styled by the .qml file that the tool writes beside it."""
from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis, QgsClassificationJenks, QgsColorRampLegendNodeSettings, QgsGraduatedSymbolRenderer, QgsMarkerSymbol, QgsPalLayerSettings,
    QgsRasterLayer, QgsRendererRange, QgsSingleBandPseudoColorRenderer, QgsSingleSymbolRenderer, QgsStyle, QgsSymbol,
    QgsVectorLayerSimpleLabeling,
)

_SD_BAND = 2
_CLASSES = 7

# Errors in units of the predicted sd. A calibrated model leaves about 5% of the rows in the outer two classes.
_ERROR_CLASSES = (
    (-1e300, -2, "#2065ab", "over 2 sd too low"),
    (-2, -1, "#90c4dd", "1 to 2 sd too low"),
    (-1, 1, "#f7f6f6", "within 1 sd"),
    (1, 2, "#f3a481", "1 to 2 sd too high"),
    (2, 1e300, "#b1182b", "over 2 sd too high"),
)


def load_own_style(layer: Any) -> None:
    """Unlike the rest of QGIS, Processing does not look for a raster's .qml file."""
    layer.loadDefaultStyle()


def show_mean_and_sd(mean: Any) -> None:
    """Shows the second band as a layer of its own, under the mean. It is dark where the map is least sure, as in the tool's pictures."""
    load_own_style(mean)
    sd = QgsRasterLayer(mean.source(), mean.name().removesuffix("mean") + "sd")
    statistics = sd.dataProvider().bandStatistics(_SD_BAND)
    ramp = QgsStyle.defaultStyle().colorRamp("Magma")
    ramp.invert()
    renderer = QgsSingleBandPseudoColorRenderer(sd.dataProvider(), _SD_BAND)
    renderer.setClassificationMin(statistics.minimumValue)
    renderer.setClassificationMax(statistics.maximumValue)
    renderer.createShader(ramp)
    renderer.shader().rasterShaderFunction().setLegendSettings(_legend(mean, statistics.minimumValue, statistics.maximumValue))
    sd.setRenderer(renderer)

    project = mean.project()
    node = project.layerTreeRoot().findLayer(mean)
    project.addMapLayer(sd, node is None)
    if node is not None:
        node.parent().insertLayer(node.parent().children().index(node) + 1, sd)


def colour_by_mean(layer: Any) -> None:
    renderer = QgsGraduatedSymbolRenderer("mean")
    renderer.setSourceSymbol(QgsSymbol.defaultSymbol(layer.geometryType()))
    renderer.setSourceColorRamp(QgsStyle.defaultStyle().colorRamp("Viridis"))
    renderer.setClassificationMethod(QgsClassificationJenks())
    renderer.updateClasses(layer, _CLASSES)
    renderer.calculateLabelPrecision()
    layer.setRenderer(renderer)


def colour_by_error(layer: Any) -> None:
    ranges = [QgsRendererRange(low, high, _marker(colour, 2.4), label) for low, high, colour, label in _ERROR_CLASSES]
    layer.setRenderer(QgsGraduatedSymbolRenderer('("mean" - "observed") / "sd"', ranges))


def label_by_rank(layer: Any) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(_marker("#ffffff", 5.5)))
    labels = QgsPalLayerSettings()
    labels.fieldName, labels.placement = "rank", Qgis.LabelPlacement.OverPoint
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def _marker(colour: str, size: float) -> Any:
    return QgsMarkerSymbol.createSimple({"color": colour, "size": str(size), "outline_color": "#232323"})


def _legend(mean: Any, low: float, high: float) -> Any:
    """The ends of the sd's legend, with the unit that follows the number in the mean's."""
    unit = ""
    if isinstance(mean.renderer(), QgsSingleBandPseudoColorRenderer):
        unit = mean.renderer().shader().rasterShaderFunction().legendSettings().maximumLabel().partition(" ")[2]
    legend = QgsColorRampLegendNodeSettings()
    legend.setMinimumLabel(f"{float(f'{low:.3g}'):g} {unit}")
    legend.setMaximumLabel(f"{float(f'{high:.3g}'):g} {unit}")
    return legend
