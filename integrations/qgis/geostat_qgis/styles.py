"""How the results are drawn. A GeoTIFF's first band is styled by the .qml file that the tool writes beside it."""
from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsClassificationJenks, QgsGraduatedSymbolRenderer, QgsMarkerSymbol, QgsPalLayerSettings, QgsRendererRange, QgsSingleSymbolRenderer,
    QgsStyle, QgsSymbol, QgsVectorLayerSimpleLabeling,
)

from . import enums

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
    labels.fieldName, labels.placement = "rank", enums.OVER_POINT
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def _marker(colour: str, size: float) -> Any:
    return QgsMarkerSymbol.createSimple({"color": colour, "size": str(size), "outline_color": "#232323"})
