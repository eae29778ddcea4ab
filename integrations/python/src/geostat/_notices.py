"""What a run says while it works, and afterwards."""
from __future__ import annotations

import sys
import time
import warnings
from typing import Any

from .tool import Listener

_SILENT_SECONDS = 1.0
_WIDTH = 70


class GeostatWarning(UserWarning):
    """A notice of the tool. `code` is stable between releases, and `values` has the numbers in the message."""

    def __init__(self, message: str, code: str = "", values: dict[str, float | None] | None = None) -> None:
        super().__init__(message)
        self.code, self.values = code, values or {}


def warn(notices: list[dict[str, Any]], stacklevel: int) -> None:
    """Notes stay in the summary: every run has some, such as the columns that it chose."""
    for notice in notices:
        if notice["level"] == "warning":
            warnings.warn(GeostatWarning(notice["message"], notice["code"], notice["values"]), stacklevel=stacklevel + 1)


class ProgressLine(Listener):
    """One line on a terminal or in a notebook, redrawn in place. A short run draws nothing."""

    def __init__(self, quiet: bool) -> None:
        self._is_wanted = not quiet and sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        self._started = time.monotonic()
        self._is_drawn = False

    def progress(self, percent: int, stage: str) -> None:
        seconds = time.monotonic() - self._started
        if self._is_wanted and seconds >= _SILENT_SECONDS:
            self._draw(f"geostat {seconds:4.0f} s  {stage}" + (f" {percent}%" if percent else ""))
            self._is_drawn = True

    def clear(self) -> None:
        if self._is_drawn:
            self._draw("")

    @staticmethod
    def _draw(text: str) -> None:
        print(f"\r{text[:_WIDTH]:<{_WIDTH}}", end="\r", file=sys.stderr, flush=True)
