"""The constants that QGIS has moved into the class Qgis since 3.22. Qt 6, and so QGIS 4, needs each with its enum's name."""
from qgis.core import Qgis, QgsPalLayerSettings, QgsProcessing, QgsProcessingParameterDefinition

if hasattr(Qgis, "ProcessingSourceType"):
    _SOURCES, _FLAGS = Qgis.ProcessingSourceType, Qgis.ProcessingParameterFlag
    POINTS, LINES, POLYGONS, RASTERS = _SOURCES.VectorPoint, _SOURCES.VectorLine, _SOURCES.VectorPolygon, _SOURCES.Raster
    OPTIONAL, ADVANCED = _FLAGS.Optional, _FLAGS.Advanced
else:
    _SOURCES, _FLAGS = QgsProcessing.SourceType, QgsProcessingParameterDefinition.Flag
    POINTS, LINES, POLYGONS, RASTERS = _SOURCES.TypeVectorPoint, _SOURCES.TypeVectorLine, _SOURCES.TypeVectorPolygon, _SOURCES.TypeRaster
    OPTIONAL, ADVANCED = _FLAGS.FlagOptional, _FLAGS.FlagAdvanced

OVER_POINT = (Qgis.LabelPlacement if hasattr(Qgis, "LabelPlacement") else QgsPalLayerSettings.Placement).OverPoint
