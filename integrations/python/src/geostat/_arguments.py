"""Turns Python's values into the words of a command line, and its tables and arrays into files."""
from __future__ import annotations

import datetime
import json
import numbers
import os
import re
import sys
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas

from . import _rasters
from .tool import InputError, Option

_FILE_VALUES = ("FILE", "FOLDER", "POINTS", "POLYGONS", "RASTER")


def is_spatial(value: object) -> bool:
    """Whether a value is a GeoDataFrame. Asking so spares those who have no geopandas from installing it."""
    return "geopandas" in sys.modules and isinstance(value, sys.modules["geopandas"].GeoDataFrame)


def as_frame(value: Any) -> Any:
    """A GeoSeries as a GeoDataFrame, and any other value as it is."""
    is_series = "geopandas" in sys.modules and isinstance(value, sys.modules["geopandas"].GeoSeries)
    return value.to_frame("geometry") if is_series else value


class Arguments:
    """Writes the tables and arrays of one call to its temporary folder."""

    def __init__(self, folder: Path, data: list[Any], keywords: Mapping[str, Any]) -> None:
        self._folder, self._data, self._keywords = folder, data, keywords

    def inputs(self) -> list[str]:
        return [self._input(item, f"data{index}" if len(self._data) > 1 else "data") for index, item in enumerate(self._data)]

    def words(self, option: Option, keyword: str, value: Any) -> list[str]:
        if option.takes == "nothing" or (option.takes == "optional" and isinstance(value, bool)):
            if value not in (True, False):
                raise TypeError(f"{keyword} takes True or False, not {value!r}.")
            return [option.name] if value else []
        if isinstance(value, pandas.DataFrame):
            value = [value]
        if _rasters.is_array(value):
            value = _rasters.variables(value)[:1 if keyword == "like" else None]
        if isinstance(value, Mapping):
            path = self._folder / f"{keyword}.json"
            path.write_text(json.dumps(value), "utf-8")
            return option.words(str(path))

        is_list = isinstance(value, Iterable) and not isinstance(value, (str, bytes)) and not hasattr(value, "to_wkt")
        texts = [self._item(option, keyword, as_frame(item)) for item in (value if is_list else [value])]
        if option.takes == "many":
            return [word for text in texts for word in option.words(text)]
        if is_list and any("," in text for text in texts):
            raise InputError(f"The tool separates the items of {keyword} with commas, so none may hold one. Rename the column or file.")
        return option.words(",".join(texts)) if texts else []

    def _item(self, option: Option, keyword: str, item: Any) -> str:
        is_object = isinstance(item, pandas.DataFrame) or _rasters.is_array(item)
        text = self._input(item, keyword) if is_object else _text(option, keyword, item)
        return f"class:{text}" if keyword == "covariates" and self._is_classes(item) else text

    def _is_classes(self, item: Any) -> bool:
        """In a file, classes that are numbers look like a measurement, so the tool has to be told."""
        if _rasters.is_array(item):
            return "flag_values" in item.attrs
        tables = [table for table in self._data if isinstance(table, pandas.DataFrame)]
        return isinstance(item, str) and any(item in map(str, table.select_dtypes("category").columns) for table in tables)

    def _input(self, item: Any, name: str) -> str:
        if isinstance(item, pandas.DataFrame):
            return self._write(item, name)
        if _rasters.is_array(item):
            return self._write_array(item, name)
        if isinstance(item, (str, os.PathLike)):
            return os.path.expanduser(os.fsdecode(item))
        raise TypeError(f"The data must be a path, a (Geo)DataFrame, an xarray object or a list of them, not {type(item).__name__}.")

    def _is_system_given(self, name: str) -> bool:
        return "crs" in self._keywords or ("at_crs" in self._keywords and not name.startswith("data"))

    def _write_array(self, array: Any, name: str) -> str:
        if not _rasters.has_system(array) and not self._is_system_given(name):
            raise InputError(
                f"The {type(array).__name__} given as {name} has no coordinate system. Open its file with decode_coords=\"all\", "
                'or give it one with rio.write_crs, or pass crs="EPSG:N", or crs="none" if its coordinates are planar.')

        # A model calls a covariate by the name of its file.
        path = self._new_path(re.sub(r"\W", "_", str(array.name)) if name == "covariates" and array.name else name, ".nc")
        _rasters.write(array, path)
        return str(path)

    def _new_path(self, stem: str, extension: str) -> Path:
        while (path := self._folder / f"{stem}{extension}").exists():
            stem += "_"
        return path

    def _write(self, frame: Any, name: str) -> str:
        # A named index, such as the time, is a column to the tool.
        levels = [level for level in frame.index.names if level is not None and level not in frame.columns]
        frame = (frame.reset_index(levels) if levels else frame).reset_index(drop=True)
        if frame.empty:
            raise InputError(f"The table given as {name} is empty.")
        if not frame.columns.is_unique:
            raise InputError(f"The table given as {name} has two columns named '{frame.columns[frame.columns.duplicated()][0]}'.")
        frame = frame.rename(columns=str)
        frame = frame.astype({column: "Int8" for column in frame.select_dtypes(["bool", "boolean"])})
        if is_spatial(frame):
            return self._write_layer(frame, name)
        if pandas.to_numeric(frame.columns.to_series(), errors="coerce").notna().all():
            # In a text file such a header would be read as one more row.
            raise InputError(f"The columns of the table given as {name} have only numbers for names. Name them, such as x, y and value.")
        path = self._new_path(name, ".csv")
        frame.to_csv(path, index=False)
        return str(path)

    def _write_layer(self, frame: Any, name: str) -> str:
        if frame.crs is None and not self._is_system_given(name):
            raise InputError(
                f"The GeoDataFrame given as {name} has no coordinate system. "
                'Give it one with set_crs("EPSG:N"), or pass crs="none" if its coordinates are planar.')

        # A GeoPackage has no type for these, and takes a column named fid for its own key unless it is given another.
        unusual = frame.select_dtypes(["category", "timedelta", "geometry"]).columns.drop(frame.geometry.name)
        frame = frame.assign(**{column: frame[column].astype(object).map(str, na_action="ignore") for column in unusual})
        path = self._new_path(name, ".gpkg")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "'crs' was not provided")
            frame.to_file(path, driver="GPKG", index=False, FID="geostat_fid", SPATIAL_INDEX="NO")
        return str(path)


def _text(option: Option, keyword: str, value: Any) -> str:
    kind = option.value or ""
    if isinstance(value, (str, os.PathLike)):
        return os.path.expanduser(value) if any(word in kind for word in _FILE_VALUES) else os.fsdecode(value)
    if isinstance(value, slice):
        return f"{_text(option, keyword, value.start)}..{_text(option, keyword, value.stop)}"
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()}s"
    if kind.startswith("EPSG") and hasattr(value, "to_wkt"):
        return str(value.to_wkt())
    if getattr(getattr(value, "dtype", None), "kind", "") == "M":
        return str(pandas.Timestamp(value).isoformat())
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return f"EPSG:{value}" if kind.startswith("EPSG") else str(value)
    raise TypeError(f"{keyword} takes {kind}, not {value!r}.")
