"""The tool's options as parameters of Processing, and their values as words of a command line.

The name of an option's value in the tool's help picks the widget: COLUMN is a field, POINTS a layer, a|b a choice, and so on.
"""
from __future__ import annotations

import html
import os
import re
from typing import Any

from qgis.core import (
    QgsProcessingException, QgsProcessingParameterBoolean, QgsProcessingParameterCrs, QgsProcessingParameterEnum,
    QgsProcessingParameterExtent, QgsProcessingParameterFeatureSource, QgsProcessingParameterField, QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination, QgsProcessingParameterMultipleLayers, QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from . import enums, layers
from .labels import label_of
from .tool import Option

INPUT, OUTPUT = "INPUT", "OUTPUT"

# QGIS has already read the layer, and the algorithm names the output.
NOT_FOR_LAYERS = ("--out", "--x", "--y", "--layer", "--encoding", "--at-columns")

_LAYERS = {"POINTS": [enums.POINTS], "POLYGONS": [enums.POLYGONS], "FILE|land": [enums.LINES, enums.POLYGONS]}
_COLUMN, _RASTER, _SYSTEM, _EXTENT, _REPORT = "COLUMN", "RASTER", "EPSG:N|FILE", "XMIN,YMIN,XMAX,YMAX", "FILE.html"
_COVARIATES = "--covariates"

# The words by which an option takes the built-in coastline in place of a layer.
_COASTS = {"--mask": ["sea", "land"], "--barriers": ["land"]}

# The lists of layers that are covariates too: the label of each, and what the tool wants before a layer's path.
_COVARIATE_RASTERS = {
    "COVARIATE_RASTERS": ("Covariate rasters", ""),
    "CLASS_RASTERS": ("Rasters of classes (such as land use)", "class:"),
}


def name_of(flag: str) -> str:
    return flag.removeprefix("--").replace("-", "_").upper()


def define(option: Option, is_usual: bool, has_fields: bool) -> list[Any]:
    """The parameters of an option. One that may also be a raster or the coastline gets a further parameter for each."""
    name, label = name_of(option.name), label_of(option.name)
    parameters = [_widget(option, name, label, has_fields)]
    if option.name == _COVARIATES:
        parameters += [QgsProcessingParameterMultipleLayers(key, text, enums.RASTERS) for key, (text, _) in _COVARIATE_RASTERS.items()]
    elif _may_be_raster(option):
        parameters.append(QgsProcessingParameterRasterLayer(f"{name}_RASTER", f"{label}, as a raster"))
    if option.name in _COASTS:
        coast = f"{label.partition(' (')[0]} from the built-in coastline"
        parameters.append(QgsProcessingParameterEnum(f"{name}_COAST", coast, _COASTS[option.name]))
    for parameter in parameters:
        parameter.setHelp(html.escape(f"{option.help} ({option.name})"))
        flags = parameter.flags() | enums.OPTIONAL
        parameter.setFlags(flags if is_usual else flags | enums.ADVANCED)
    return parameters


def _may_be_raster(option: Option) -> bool:
    return option.name == "--mask" or (option.value or "").endswith(f"|{_RASTER}")


def _choices(option: Option) -> list[str]:
    return option.value.split("|") if option.value and re.fullmatch(r"[a-z-]+(\|[a-z-]+)+", option.value) else []


def _widget(option: Option, name: str, label: str, has_fields: bool) -> Any:
    if option.takes == "nothing":
        return QgsProcessingParameterBoolean(name, label, False)
    if option.value in _LAYERS:
        return QgsProcessingParameterFeatureSource(name, label, _LAYERS[option.value])
    if has_fields and (option.value == _COLUMN or option.name == _COVARIATES):
        return QgsProcessingParameterField(name, label, parentLayerParameterName=INPUT, allowMultiple=option.name == _COVARIATES)
    if option.value == _REPORT:
        return QgsProcessingParameterFileDestination(name, label, "HTML files (*.html)", optional=True, createByDefault=False)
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
        return not (value is None or (isinstance(value, (str, list)) and not value) or (hasattr(value, "isNull") and value.isNull()))

    def read(self, kind: str, name: str, *more: Any) -> Any:
        return getattr(self._algorithm, f"parameterAs{kind}")(self._values, name, self._context, *more)

    def words(self, option: Option) -> list[str]:
        name = name_of(option.name)
        if option.name == _COVARIATES:
            return self._covariates(option, name)
        if option.takes == "nothing":
            return [option.name] if self.has(name) and self.read("Boolean", name) else []
        texts = [
            *([self._text(option, name)] if self.has(name) else []),
            *([self.export(f"{name}_RASTER")] if self.has(f"{name}_RASTER") else []),
            *([_COASTS[option.name][self.read("Enum", f"{name}_COAST")]] if self.has(f"{name}_COAST") else []),
        ]
        if len(texts) > 1 and option.takes != "many":
            raise QgsProcessingException(f"“{label_of(option.name)}” is given in more than one way. Keep one.")
        if option.takes == "optional" and texts and texts[0].lower() in ("yes", "true"):
            return [option.name]
        return [word for text in texts if text for word in option.words(text)]

    def export(self, name: str) -> str:
        """The file of a parameter's layer."""
        layer, system = self._layer(name)
        if not self.has("CRS"):
            layers.require_system(layer.name() if self._is_raster(name) else layer.sourceName(), system)
        if self._is_raster(name):
            return layers.raster_path(layer, self._folder)
        path = os.path.join(self._folder, f"{name.lower()}.gpkg")
        layers.write_features(layer, path, self._context, self._feedback)
        return path

    def _is_raster(self, name: str) -> bool:
        return bool(self._algorithm.parameterDefinition(name).type() == QgsProcessingParameterRasterLayer.typeName())

    def _layer(self, name: str) -> tuple[Any, Any]:
        """A parameter's raster or features, and their coordinate system."""
        layer = self.read("RasterLayer" if self._is_raster(name) else "Source", name)
        if layer is None:
            raise QgsProcessingException(self._algorithm.invalidSourceError(self._values, name))
        return layer, layer.crs() if self._is_raster(name) else layer.sourceCrs()

    def _covariates(self, option: Option, name: str) -> list[str]:
        fields = self._values[name] if self.has(name) else []
        sources = list(fields) if isinstance(fields, list) else self.read("String", name).split(";")
        for key, (_, prefix) in _COVARIATE_RASTERS.items():
            sources += [prefix + layers.raster_path(layer, self._folder) for layer in self.read("LayerList", key)]
        return option.words(",".join(sources)) if sources else []

    def _text(self, option: Option, name: str) -> str:
        if option.value in _LAYERS or option.value == _RASTER:
            return self.export(name)
        if option.value == _REPORT:
            self.files[name] = self.read("FileOutput", name)
            return self.files[name]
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
            box = self.read("Extent", name, self._layer(INPUT)[1])
        else:
            box = self.read("Extent", name)
        return f"{box.xMinimum()!r},{box.yMinimum()!r},{box.xMaximum()!r},{box.yMaximum()!r}"
