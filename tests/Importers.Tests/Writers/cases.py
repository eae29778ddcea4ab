"""What the writers share: each fills a folder with simulated files, and lists in cases.json what Geostat must make of them."""
import json
import os
import sys

import numpy as np

CASES = {}


def start():
    os.chdir(sys.argv[1])


def case(name, files, options=None, notice=None, refusal=None, **columns):
    """Records the rows to expect, in any order; the code of a notice that must be given; or the words of a refusal."""
    arrays = np.broadcast_arrays(*[np.asarray(column, float) for column in columns.values()])
    rows = {key: array.ravel().tolist() for key, array in zip(columns, arrays)}
    assert name not in CASES
    CASES[name] = dict(files=[files] if isinstance(files, str) else files, options=options or {}, notice=notice, refusal=refusal, rows=rows)


def finish():
    with open("cases.json", "w") as file:
        json.dump(CASES, file, allow_nan=False)


def put(group, name, dimensions, data, dtype="f8", storage=None, **attributes):
    """Writes a netCDF variable as given, with no packing or masking by the library."""
    dimensions = dimensions.split() if isinstance(dimensions, str) else dimensions
    data = np.asarray(data)
    for dimension, length in zip(dimensions, data.shape):
        scope = group
        while scope is not None and dimension not in scope.dimensions:
            scope = scope.parent
        if scope is None:
            group.createDimension(dimension, length)
    variable = group.createVariable(name, dtype, dimensions, fill_value=attributes.pop("_FillValue", None), **(storage or {}))
    variable.set_auto_maskandscale(False)
    variable.setncatts(attributes)
    variable[...] = data
    variable.set_auto_maskandscale(True)
    return variable
