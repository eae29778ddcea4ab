"""Kriging: maps with their uncertainty, from scattered observations.

    result = geostat.krige(frame, value="zinc", cell="20m")    # an xarray Dataset with "mean" and "sd"
    points = geostat.krige(frame, value="zinc", at=targets)    # a DataFrame
    filled = geostat.krige(scene["lst"], covariates=[dem])     # xarray in, and out

Each command of the geostat tool is a function, and each of its options a keyword. They are made from the tool's own description
when they are first used, so see help(geostat.krige) for them.
"""
from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

from ._locate import current_tool, tool_path
from ._notices import GeostatWarning
from .tool import VERSION as __version__
from .tool import Cancelled, GeostatError, InputError, ToolError

__all__ = ["Cancelled", "GeostatError", "GeostatWarning", "InputError", "ToolError", "__version__", "summary", "tool_path"]


def summary(result: Any) -> dict[str, Any]:
    """All that the tool said of the run that gave a Dataset or a DataFrame: the model, the rows used and skipped, the notices."""
    content: dict[str, Any] = json.loads(result.attrs["geostat"])
    return content


def __getattr__(name: str) -> Callable[..., Any]:
    if name.startswith("_") or name not in current_tool().commands:
        raise AttributeError(f"module 'geostat' has no attribute '{name}'")

    # Imported here so that the command-line launcher does not wait for pandas.
    from ._functions import function_for
    return function_for(current_tool().commands[name])


def __dir__() -> list[str]:
    try:
        return [*__all__, *current_tool().commands]
    except ToolError:
        return __all__
