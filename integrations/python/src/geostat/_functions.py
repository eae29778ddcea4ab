"""Makes a Python function of a command of the tool."""
from __future__ import annotations

import difflib
import functools
import inspect
import json
import keyword
import os
import tempfile
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas

from . import _rasters, _results
from ._arguments import Arguments, as_frame, is_spatial
from ._locate import current_tool
from ._notices import ProgressLine, warn
from .tool import Command, GeostatError, Option

_MAP = 'An xarray Dataset for a grid, or a DataFrame for points and regions. Write result["mean"]: result.mean is a method.'
_RETURNS = {
    "krige": _MAP,
    "simulate": _MAP,
    "mosaic": "An xarray Dataset.",
    "place": "A DataFrame of the sites, in the order of their choice.",
    "convert": "A DataFrame of the observations.",
    "variogram": "A DataFrame with a row for each class of distance.",
    "fit": "The model as a dict, which other functions take as model=.",
    "validate": 'A dict of the scores, with the held-out rows as the DataFrame "predictions".',
}


def keyword_of(option: Option) -> str:
    name = option.name.removeprefix("--").replace("-", "_")
    return name + "_" if keyword.iskeyword(name) else name


@functools.cache
def function_for(command: Command) -> Callable[..., Any]:
    options = {keyword_of(option): option for option in command.options}

    def function(data: Any = None, *, quiet: bool = False, **keywords: Any) -> Any:
        for name in keywords.keys() - options.keys():
            hints = "".join(f" Did you mean '{near}'?" for near in difflib.get_close_matches(name, options, n=1))
            raise TypeError(f"{command.name}() has no keyword '{name}'.{hints}")
        given = {name: as_frame(value) for name, value in keywords.items() if value is not None}
        inputs = [as_frame(item) for item in (data if isinstance(data, (list, tuple)) else [data]) if item is not None]
        with tempfile.TemporaryDirectory(prefix="geostat-") as folder:
            return _call(command.name, options, inputs, given, quiet, Path(folder))

    parameters = [inspect.Parameter("data", inspect.Parameter.POSITIONAL_OR_KEYWORD, default=None)]
    parameters += [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None) for name in [*options, "quiet"]]
    setattr(function, "__signature__", inspect.Signature(parameters))
    function.__name__ = function.__qualname__ = command.name
    function.__module__, function.__doc__ = "geostat", _document(command)
    return function


def _document(command: Command) -> str:
    def entry(name: str, kind: str, meaning: str) -> str:
        return f"{name} : {kind}\n" + textwrap.fill(meaning, 100, initial_indent="    ", subsequent_indent="    ")

    def entries(usual: bool) -> list[str]:
        return [entry(keyword_of(one), one.value or "bool", one.help) for one in command.options if one.usual == usual]

    return "\n".join([
        command.help, "", "Parameters", "----------",
        entry("data", "path, DataFrame, GeoDataFrame, DataArray, Dataset, or a list of them", command.input_help or ""),
        *entries(usual=True),
        "", "Other Parameters", "----------------", *entries(usual=False), entry("quiet", "bool", "Show no progress."),
        "", "Returns", "-------", _RETURNS.get(command.name, "The tool's summary as a dict."),
    ])


def _result_file(command: str, given: dict[str, Any]) -> str | None:
    """The file through which a command's result comes back, if its summary does not hold it."""
    if command in ("krige", "simulate", "mosaic") and "tile" not in given:
        return "result.gpkg" if given.keys() & {"at", "regions", "section"} else "result.nc"
    return "result.gpkg" if command in ("place", "validate", "convert") else None


def _call(command: str, options: dict[str, Option], data: list[Any], given: dict[str, Any], quiet: bool, folder: Path) -> Any:
    def shortened(message: str) -> str:
        return message.replace(f"{folder}{os.sep}", "")

    arguments = Arguments(folder, data, given)
    targets = next((name for name in ("at", "regions") if isinstance(given.get(name), pandas.DataFrame) and command != "place"), None)
    sent = given if targets is None else {**given, targets: _results.numbered(given[targets])}
    words = [word for name, value in sent.items() for word in arguments.words(options[name], name, value)]
    file = _result_file(command, given)
    words += ["--out", str(folder / file)] if file else []

    progress = ProgressLine(quiet)
    try:
        summary = current_tool().run(command, words, arguments.inputs(), progress)
    except GeostatError as error:
        raise type(error)(shortened(str(error))) from None
    finally:
        progress.clear()
    summary["outputs"] = [path for path in summary["outputs"] if Path(path).parent != folder]
    warn([{**notice, "message": shortened(notice["message"])} for notice in summary["notices"]], stacklevel=3)

    if command == "fit":
        return summary["model"]
    if command == "variogram":
        result = pandas.DataFrame(summary["variogram"])
    elif file is None:
        return summary
    elif file.endswith(".nc"):
        result = _rasters.read(folder / file)
        if templates := [array for array in [given.get("like"), *data] if _rasters.is_array(array)]:
            result = _rasters.aligned(result, templates[0])
    elif targets is not None:
        result = _results.join(given[targets], _results.read_table(folder / file, with_geometry=False))
    else:
        result = _results.read_table(folder / file, with_geometry=any(map(is_spatial, [*data, *given.values()])))

    if command == "validate":
        return {**summary, "predictions": result}

    # As text, because to_netcdf refuses an attribute that is a dict.
    result.attrs["geostat"] = json.dumps(summary)
    return result
