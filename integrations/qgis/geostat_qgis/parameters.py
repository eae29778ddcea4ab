"""The tool's options as parameters of Processing, and their values as words of a command line.

The name of an option's value in the tool's help picks the widget: COLUMN is a field, POINTS a layer, a|b a choice, and so on.
"""
from __future__ import annotations

import html
import os
import re
import textwrap
from typing import Any

from qgis.core import (
    Qgis, QgsFeatureSink, QgsProcessingException, QgsProcessingParameterBoolean, QgsProcessingParameterCrs, QgsProcessingParameterEnum,
    QgsProcessingParameterExtent, QgsProcessingParameterFeatureSource, QgsProcessingParameterField, QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination, QgsProcessingParameterRasterLayer, QgsProcessingParameterString, QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt import sip

from .tool import Cancelled, Option

INPUT, OUTPUT = "INPUT", "OUTPUT"

# QGIS has already read the layer, and the algorithm names the output.
NOT_FOR_LAYERS = ("--out", "--x", "--y", "--layer", "--encoding", "--at-columns")

_LAYERS = {"POINTS": Qgis.ProcessingSourceType.VectorPoint, "POLYGONS": Qgis.ProcessingSourceType.VectorPolygon}
_COLUMN, _RASTER, _SYSTEM, _EXTENT, _REPORT = "COLUMN", "RASTER", "EPSG:N|FILE", "XMIN,YMIN,XMAX,YMAX", "FILE.html"

# A longer label pushes the buttons of every parameter out of the dialog.
_LABEL_WIDTH = 50


def name_of(flag: str) -> str:
    return flag.removeprefix("--").replace("-", "_").upper()


def define(option: Option, is_usual: bool) -> Any:
    parameter = _widget(option, name_of(option.name), _label(option))
    parameter.setHelp(html.escape(f"{option.name} {option.value or ''}: {option.help}"))
    flags = parameter.flags() | Qgis.ProcessingParameterFlag.Optional
    parameter.setFlags(flags if is_usual else flags | Qgis.ProcessingParameterFlag.Advanced)
    return parameter


def _label(option: Option) -> str:
    """The option's name, by which the tool's messages know it, and the start of its help."""
    meaning = re.split(r" \(default|, such as|\.(?: |$)", option.help)[0]
    meaning = f"(yes, or a {option.value}) {meaning}" if option.takes == "optional" else meaning
    return textwrap.shorten(f"{option.name.removeprefix('--')}: {meaning}", _LABEL_WIDTH, placeholder="…")


def _choices(option: Option) -> list[str]:
    return option.value.split("|") if option.value and re.fullmatch(r"[a-z-]+(\|[a-z-]+)+", option.value) else []


def _widget(option: Option, name: str, label: str) -> Any:
    if option.takes == "nothing":
        return QgsProcessingParameterBoolean(name, label, False)
    if option.value in _LAYERS:
        return QgsProcessingParameterFeatureSource(name, label, [_LAYERS[option.value]])
    if option.value == _COLUMN:
        return QgsProcessingParameterField(name, label, parentLayerParameterName=INPUT)
    if option.value == _REPORT:
        return QgsProcessingParameterFileDestination(name, "Report", "HTML files (*.html)", optional=True, createByDefault=False)
    if _choices(option):
        return QgsProcessingParameterEnum(name, label, _choices(option))
    widgets = {
        _RASTER: QgsProcessingParameterRasterLayer,
        _SYSTEM: QgsProcessingParameterCrs,
        _EXTENT: QgsProcessingParameterExtent,
        "FILE": QgsProcessingParameterFile,
    }
    return widgets.get(option.value or "", QgsProcessingParameterString)(name, label)


class Values:
    """The values of one run. Layers are written to its temporary folder."""

    def __init__(self, algorithm: Any, values: dict[str, Any], context: Any, feedback: Any, folder: str) -> None:
        self._algorithm, self._values, self._context, self._feedback, self._folder = algorithm, values, context, feedback, folder
        self.files: dict[str, str] = {}
        """The files that the options ask for, by the name of their parameter."""

    def has(self, name: str) -> bool:
        value = self._values.get(name)
        return not (value is None or (isinstance(value, str) and not value) or (hasattr(value, "isNull") and value.isNull()))

    def read(self, kind: str, name: str, *more: Any) -> Any:
        return getattr(self._algorithm, f"parameterAs{kind}")(self._values, name, self._context, *more)

    def words(self, option: Option) -> list[str]:
        name = name_of(option.name)
        if not self.has(name):
            return []
        if option.takes == "nothing":
            return [option.name] if self.read("Boolean", name) else []
        text = self._text(option, name)
        if option.takes == "optional" and text.lower() in ("yes", "true"):
            return [option.name]
        return option.words(text) if text else []

    def export(self, name: str) -> str:
        """Writes a layer as the user sees it: with its selection or filter, its unsaved edits, and its joined and virtual fields."""
        source = self.read("Source", name)
        if source is None:
            raise QgsProcessingException(self._algorithm.invalidSourceError(self._values, name))
        if not source.sourceCrs().isValid() and not self.has("CRS"):
            raise QgsProcessingException(
                f"The layer '{source.sourceName()}' has no coordinate system. Give it one under Layer Properties > Source, "
                "or write none for the parameter crs if its coordinates are planar.")

        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.fileEncoding = "GPKG", "UTF-8"
        options.layerOptions = ["FID=geostat_fid", "GEOMETRY_NAME=geostat_geometry", "SPATIAL_INDEX=NO"]
        path = os.path.join(self._folder, f"{name.lower()}.gpkg")
        shape = QgsWkbTypes.linearType(source.wkbType())
        writer = QgsVectorFileWriter.create(path, source.fields(), shape, source.sourceCrs(), self._context.transformContext(), options)
        try:
            count = self._copy(source, writer)
        finally:
            # Only its destructor closes the file, and Windows cannot remove an open one.
            sip.delete(writer)
        if count == 0:
            raise QgsProcessingException(f"The layer '{source.sourceName()}' has no features, or none is selected.")
        return path

    def _copy(self, source: Any, writer: Any) -> int:
        count = 0
        for count, feature in enumerate(source.getFeatures(), 1):
            if self._feedback.isCanceled():
                raise Cancelled("The run was cancelled.")
            geometry = feature.geometry()
            geometry.convertToStraightSegment()
            feature.setGeometry(geometry)
            if not writer.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                raise QgsProcessingException(f"The layer '{source.sourceName()}' cannot be copied for the tool: {writer.errorMessage()}")
        return count

    def _text(self, option: Option, name: str) -> str:
        if option.value in _LAYERS:
            return self.export(name)
        if option.value == _REPORT:
            self.files[name] = self.read("FileOutput", name)
            return self.files[name]
        if option.value == _RASTER:
            return str(self.read("RasterLayer", name).source())
        if option.value == _SYSTEM:
            system = self.read("Crs", name)
            return str(system.authid() if system.authid().startswith("EPSG:") else system.toWkt())
        if option.value == _EXTENT:
            return self._edges(name)
        if _choices(option):
            return _choices(option)[int(self.read("Enum", name))]
        return str(self.read("String", name))

    def _edges(self, name: str) -> str:
        """The tool takes an extent in the output's system if one is given, and else in the data's."""
        if self.has("TO_CRS"):
            box = self.read("Extent", name, self.read("Crs", "TO_CRS"))
        elif self.has(INPUT):
            box = self.read("Extent", name, self.read("Source", INPUT).sourceCrs())
        else:
            box = self.read("Extent", name)
        return f"{box.xMinimum()!r},{box.yMinimum()!r},{box.xMaximum()!r},{box.yMaximum()!r}"
