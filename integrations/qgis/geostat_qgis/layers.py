"""Hands the layers of QGIS to the tool as files."""
from __future__ import annotations

import os
import re
import tempfile
from typing import Any

from osgeo import gdal
from qgis.core import QgsFeatureSink, QgsProcessingException, QgsVectorFileWriter, QgsWkbTypes
from qgis.PyQt import sip

from .labels import label_of
from .tool import Cancelled


def require_system(name: str, system: Any) -> None:
    if not system.isValid():
        raise QgsProcessingException(
            f"The layer '{name}' has no coordinate system. Give it one under Layer Properties > Source, "
            f"or write none for “{label_of('--crs')}” if its coordinates are planar.")


def write_features(source: Any, path: str, context: Any, feedback: Any) -> None:
    """Writes a layer as the user sees it: with its selection or filter, its unsaved edits, and its joined and virtual fields."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.fileEncoding = "GPKG", "UTF-8"
    options.layerOptions = ["FID=geostat_fid", "GEOMETRY_NAME=geostat_geometry", "SPATIAL_INDEX=NO"]
    shape = QgsWkbTypes.linearType(source.wkbType())
    writer = QgsVectorFileWriter.create(path, source.fields(), shape, source.sourceCrs(), context.transformContext(), options)
    try:
        count = _copy(source, writer, feedback)
    finally:
        # Only its destructor closes the file, and Windows cannot remove an open one.
        sip.delete(writer)
    if count == 0:
        raise QgsProcessingException(f"The layer '{source.sourceName()}' has no features, or none is selected.")


def raster_path(layer: Any, folder: str) -> str:
    """A raster as the user sees it: in any format of GDAL's, and with the system and NoData values of its Layer Properties."""
    if layer.providerType() != "gdal":
        raise QgsProcessingException(f"The layer '{layer.name()}' is not a file. Export it as a GeoTIFF.")

    provider, source = layer.dataProvider(), str(layer.source())
    gaps = provider.userNoDataValues(1)
    if layer.crs() == provider.crs() and not gaps:
        if variable := re.fullmatch(r'NETCDF:"(.*)":(.*)', source):
            return f"{variable[1]}:{variable[2]}"
        if os.path.isfile(source) and source.lower().endswith((".tif", ".tiff", ".nc")):
            return source

    # The copy keeps the file's name, which may hold the date of a scene, and by which a model knows a covariate.
    stem = re.sub(r"[^\w.-]", "_", os.path.splitext(os.path.basename(source))[0])
    path = os.path.join(tempfile.mkdtemp(dir=folder), f"{stem}.tif")
    gdal.Translate(path, source, outputSRS=layer.crs().toWkt() or None, outputType=gdal.GDT_Float64, creationOptions=["BIGTIFF=IF_NEEDED"])
    _blank(path, provider)
    return path


def _blank(path: str, provider: Any) -> None:
    copy = gdal.Open(path, gdal.GA_Update)
    for number in range(1, copy.RasterCount + 1):
        for gap in provider.userNoDataValues(number):
            cells = copy.GetRasterBand(number).ReadAsArray()
            cells[(cells >= gap.min()) & (cells <= gap.max())] = float("nan")
            copy.GetRasterBand(number).WriteArray(cells)


def _copy(source: Any, writer: Any, feedback: Any) -> int:
    count = 0
    for count, feature in enumerate(source.getFeatures(), 1):
        if feedback.isCanceled():
            raise Cancelled("The run was cancelled.")
        geometry = feature.geometry()
        geometry.convertToStraightSegment()
        feature.setGeometry(geometry)
        if not writer.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
            raise QgsProcessingException(f"The layer '{source.sourceName()}' cannot be copied for the tool: {writer.errorMessage()}")
    return count
