"""Passes xarray objects to the tool and back, as netCDF files."""
from __future__ import annotations

import re
import sys
from pathlib import Path
from typing import Any

import numpy

# They describe the numbers in the file that an array came from, which xarray has since unpacked.
_STALE_ATTRIBUTES = ("valid_range", "valid_min", "valid_max")


def is_array(value: object) -> bool:
    return "xarray" in sys.modules and isinstance(value, (sys.modules["xarray"].DataArray, sys.modules["xarray"].Dataset))


def variables(array: Any) -> list[Any]:
    """A DataArray itself, or the rasters of a Dataset."""
    if isinstance(array, sys.modules["xarray"].DataArray):
        return [array]
    array = array.set_coords(_grid_mappings(array))
    return [variable for name, variable in array.data_vars.items() if variable.ndim >= 2 and name not in _bounds(array)]


def has_system(array: Any) -> bool:
    """Whether an array has a CF grid mapping, or longitudes."""
    return bool(_grid_mappings(array)) or any(
        re.search("^lon(gitude)?$|_lon$", str(name).lower()) or re.match("degrees?_?[eE]", str(variable.attrs.get("units")))
        for name, variable in _parts(array).items())


def write(array: Any, path: Path) -> None:
    """Writes the numbers as the user sees them. The packing of their first file could round or clip them."""
    is_single = isinstance(array, sys.modules["xarray"].DataArray)
    dataset = (array.to_dataset(name=str(array.name or "value").replace("/", "_")) if is_single else array).copy()
    if dataset.sizes.get("band") == 1:
        dataset = dataset.squeeze("band", drop=True)  # rioxarray gives every GeoTIFF this dimension.

    mappings = _grid_mappings(dataset)
    dataset = dataset.reset_coords([name for name in mappings if name in dataset.coords])
    dataset.attrs, dataset.encoding = _storable(dataset.attrs), {}
    for name, variable in dataset.variables.items():
        links = {key: variable.encoding[key] for key in ("bounds", "grid_mapping") if variable.encoding.get(key) in dataset.variables}
        if len(mappings) == 1 and name in dataset.data_vars and variable.ndim > 0:
            links["grid_mapping"] = mappings[0]  # Arithmetic drops this link, and keeps the coordinate.
        variable.attrs, variable.encoding = {**_storable(variable.attrs), **links}, {}
    dataset.to_netcdf(path)


def read(path: Path) -> Any:
    import xarray

    # xarray would take values in "days" for durations, and values in "days since" for dates.
    dataset = xarray.load_dataset(path, decode_cf=False)
    units = {name: band.attrs.pop("units") for name, band in dataset.variables.items() if "units" in band.attrs and band.ndim >= 2}

    # With the grid mapping as a coordinate, each variable keeps its system, and rioxarray finds it.
    dataset = xarray.decode_cf(dataset, decode_coords="all").load()
    for name, unit in units.items():
        dataset[name].attrs["units"] = unit
    return dataset


def aligned(result: Any, template: Any) -> Any:
    """A result on a template's own grid gets that grid's names, order and very coordinates, so that xarray pairs their cells."""
    names: dict[str, str] = {}
    for axis in result["mean" if "mean" in result else "sim"].dims[-2:]:
        # A square grid can have the same numbers along both axes.
        likely = sorted(template.indexes, key=lambda name: not str(name).lower().startswith(axis))
        match = next((name for name in likely if name not in names.values() and _is_same_axis(result[axis], template[name])), None)
        if match is None:
            return result
        names[axis] = match

    for axis, name in names.items():
        own = template[name].values
        result = result.sel({axis: own}, method="nearest").assign_coords({axis: (axis, own, result[axis].attrs)})
    return result.rename({axis: name for axis, name in names.items() if axis != name})


def _is_same_axis(ours: Any, theirs: Any) -> bool:
    if ours.size != theirs.size or ours.size < 2 or theirs.dtype.kind not in "fiu":
        return False
    cell = abs(float(ours[1] - ours[0]))
    return bool(numpy.allclose(numpy.sort(ours), numpy.sort(theirs), rtol=0, atol=cell / 20))


def _parts(array: Any) -> dict[Any, Any]:
    return dict(array.coords if isinstance(array, sys.modules["xarray"].DataArray) else array.variables)


def _grid_mappings(array: Any) -> list[str]:
    return [name for name, part in _parts(array).items() if part.attrs.keys() & {"grid_mapping_name", "crs_wkt", "spatial_ref"}]


def _bounds(array: Any) -> list[str]:
    return [part.attrs.get("bounds") for part in _parts(array).values()]


def _storable(attributes: dict[str, Any]) -> dict[str, Any]:
    """netCDF holds text and numbers. Arrays in memory often carry other objects too."""
    return {
        key: value for key, value in attributes.items()
        if key not in _STALE_ATTRIBUTES
        and (isinstance(value, str) or (isinstance(value, (int, float, numpy.number, numpy.ndarray, list)) and _is_numbers(value)))
    }


def _is_numbers(value: Any) -> bool:
    return numpy.ndim(value) <= 1 and numpy.asarray(value).dtype.kind in "fiu"
