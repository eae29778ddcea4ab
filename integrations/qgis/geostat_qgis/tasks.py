"""The algorithms of the toolbox: which command each runs, and what it gives back. Their parameters come from the tool."""
from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from . import bands, styles

# These turn a map into a table or into a part of a map, so an algorithm that gives a raster cannot offer them.
_NOT_A_RASTER = (
    "--at", "--regions", "--at-crs", "--section", "--z-cell", "--z-extent", "--contours", "--contour-interval", "--tile")


@dataclass(frozen=True)
class Task:
    name: str
    title: str
    command: str
    result: str
    """The label of the result, and a part of its layer's name."""
    style: Callable[[Any], None]
    is_raster: bool = False
    takes_raster: bool = False
    hidden: tuple[str, ...] = ()
    first: tuple[str, ...] = ()
    """Options to show beside the command's usual ones."""
    needs_one_of: tuple[str, ...] = ()
    scores: tuple[str, ...] = ()
    """Numbers of the summary that become outputs."""


TASKS = (
    Task("krige", "Krige a map", "krige", "mean", bands.show_each, is_raster=True, hidden=_NOT_A_RASTER, first=("--extent",)),
    Task(
        "fill", "Fill the gaps of a raster", "krige", "mean", bands.show_each, is_raster=True, takes_raster=True,
        hidden=(*_NOT_A_RASTER, "--z", "--at-z", "--source", "--reference", "--date-order", "--decimal", "--stations", "--wide")),
    Task(
        "krigeat", "Krige at points or over polygons", "krige", "predictions", styles.colour_by_mean,
        hidden=("--tile", "--mask", "--extent", "--like", "--section", "--z-cell", "--z-extent", "--contours", "--contour-interval"),
        first=("--regions",), needs_one_of=("--at", "--regions")),
    Task(
        "validate", "Validate a model", "validate", "held-out rows", styles.colour_by_error,
        scores=("count", "bias", "mae", "rmse", "crps")),
    Task(
        "simulate", "Simulate realisations", "simulate", "realisations", styles.load_own_style, is_raster=True,
        hidden=_NOT_A_RASTER, first=("--extent",)),
    Task("place", "Place sensors", "place", "sites", styles.label_by_rank, scores=("count", "sd_before", "sd_after")),
)
