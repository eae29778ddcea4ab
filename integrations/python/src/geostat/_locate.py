"""Which copy of the tool the package runs."""
from __future__ import annotations

import functools
import os
from pathlib import Path

from .tool import PROGRAM, VERSION, Tool, ToolError, program_at

_REMEDY = f"Install the wheel of geostat {VERSION}, which carries the tool, and unset GEOSTAT; or set GEOSTAT to the path of that version."


def tool_path() -> str:
    """The tool that GEOSTAT names, or else the wheel's own. The PATH is not searched: its geostat may be this package's launcher."""
    if named := os.environ.get("GEOSTAT"):
        return program_at(named)
    carried = Path(__file__).parent / "bin" / PROGRAM
    if not carried.is_file():
        raise ToolError(f"The geostat tool was not found. {_REMEDY}")
    return str(carried)


def current_tool() -> Tool:
    return _tool_at(tool_path())


@functools.cache
def _tool_at(path: str) -> Tool:
    return Tool(path, _REMEDY)
