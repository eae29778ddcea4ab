"""One command of the tool as an algorithm of Processing."""
from __future__ import annotations

import html
import json
import os
import re
import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm, QgsProcessingException, QgsProcessingLayerPostProcessorInterface, QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSource, QgsProcessingParameterFileDestination, QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer, QgsProcessingParameterVectorDestination,
)
from qgis.PyQt import sip

from . import enums
from .labels import in_dialog_words
from .parameters import INPUT, NOT_FOR_LAYERS, OUTPUT, Values, define, name_of
from .tasks import Task
from .tool import Cancelled, GeostatError, Listener, Option, Tool, ToolError

SUMMARY = "SUMMARY"


class Algorithm(QgsProcessingAlgorithm):
    def __init__(self, task: Task, tool: Tool | ToolError) -> None:
        super().__init__()
        self._task, self._tool = task, tool

    def createInstance(self) -> Algorithm:
        return Algorithm(self._task, self._tool)

    def name(self) -> str:
        return self._task.name

    def displayName(self) -> str:
        return self._task.title

    def tags(self) -> list[str]:
        return ["kriging", "geostatistics", "interpolation", "uncertainty"]

    def shortHelpString(self) -> str:
        if isinstance(self._tool, ToolError):
            return html.escape(str(self._tool))
        paragraphs = [
            f"{self._tool.commands[self._task.command].help} Choose a layer and its value. What you leave empty is chosen for you.",
            *(in_dialog_words(f"{option.name}: {option.help}") for option in self._options() if self._is_usual(option)),
            f"This runs 'geostat {self._task.command}'.",
        ]
        return html.escape("\n".join(paragraphs))

    def canExecute(self) -> tuple[bool, str]:
        return (False, str(self._tool)) if isinstance(self._tool, ToolError) else (True, "")

    def initAlgorithm(self, config: object = None) -> None:
        is_needed = isinstance(self._tool, Tool) and self._tool.commands[self._task.command].input_required
        if self._task.takes_raster:
            self.addParameter(QgsProcessingParameterRasterLayer(INPUT, "Raster with gaps"))
        else:
            shapes = [enums.POINTS, enums.POLYGONS]
            self.addParameter(QgsProcessingParameterFeatureSource(INPUT, "Observations", shapes, optional=not is_needed))
        destination = QgsProcessingParameterRasterDestination if self._task.is_raster else QgsProcessingParameterVectorDestination
        self.addParameter(destination(OUTPUT, "Map" if self._task.is_raster else self._task.result.capitalize()))
        for option in self._options():
            for parameter in define(option, self._is_usual(option), has_fields=not self._task.takes_raster):
                self.addParameter(parameter)
        for score in self._task.scores:
            self.addOutput(QgsProcessingOutputNumber(score.upper(), score))
        self.addParameter(
            QgsProcessingParameterFileDestination(SUMMARY, "Summary", "JSON files (*.json)", optional=True, createByDefault=False))

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        if isinstance(self._tool, ToolError):
            raise QgsProcessingException(str(self._tool))

        output = self.parameterAsOutputLayer(parameters, OUTPUT, context)
        with tempfile.TemporaryDirectory(prefix="geostat-") as folder:
            values = Values(self, parameters, context, feedback, folder)
            try:
                summary = self._run(self._tool, values, output, _Feedback(feedback, folder))
            except Cancelled:
                context.setLayersToLoadOnCompletion({})
                return {}
            except GeostatError as error:
                raise QgsProcessingException(_for_dialog(str(error), folder)) from None

        if context.willLoadLayerOnCompletion(output):
            self._prepare_layer(context.layerToLoadOnCompletionDetails(output), values.read("String", "VALUE"))
        scores = {score.upper(): summary.get(score) for score in self._task.scores}
        for line in _account(summary):
            feedback.pushInfo(_for_dialog(line, folder))
        if values.has(SUMMARY):
            values.files[SUMMARY] = values.read("FileOutput", SUMMARY)
            Path(values.files[SUMMARY]).write_text(json.dumps(summary, indent=2), "utf-8")
        return {OUTPUT: output, **values.files, **scores}

    def _options(self) -> list[Option]:
        options = self._tool.commands[self._task.command].options if isinstance(self._tool, Tool) else ()
        return [option for option in options if option.name not in NOT_FOR_LAYERS + self._task.hidden]

    def _is_usual(self, option: Option) -> bool:
        return option.usual or option.name in self._task.first

    def _run(self, tool: Tool, values: Values, output: str, listener: Listener) -> dict[str, Any]:
        needed = self._task.needs_one_of
        if needed and not any(values.has(name_of(flag)) for flag in needed):
            raise QgsProcessingException(in_dialog_words(f"Choose a layer for {' or '.join(needed)}."))
        inputs = [values.export(INPUT)] if values.has(INPUT) else []
        words = [word for option in self._options() for word in values.words(option)]
        return tool.run(self._task.command, [*words, f"--out={output}"], inputs, listener)

    def _prepare_layer(self, details: Any, value: str) -> None:
        details.name, details.forceName = f"{value} {self._task.result}".strip(), True
        styler = _Styler(self._task)
        details.setPostProcessor(styler)

        # The details own the styler from here on. Without this, Python would drop its half of the object, and no style would be applied.
        sip.transferto(styler, styler)


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, task: Task) -> None:
        super().__init__()
        self._task = task

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self._task.style(layer)
        layer.triggerRepaint()


class _Feedback(Listener):
    def __init__(self, feedback: Any, folder: str) -> None:
        self._feedback, self._folder, self._stage = feedback, folder, ""

    def progress(self, percent: int, stage: str) -> None:
        # Each text becomes a line of the log, so inner stages are left out.
        outer = stage.partition(":")[0]
        if outer != self._stage:
            self._stage = outer
            self._feedback.setProgressText(outer.capitalize())
        self._feedback.setProgress(percent)

    def warning(self, message: str) -> None:
        self._feedback.pushWarning(_for_dialog(message, self._folder))

    def is_cancelled(self) -> bool:
        return bool(self._feedback.isCanceled())


def _account(summary: dict[str, Any]) -> list[str]:
    """What a user should know of a run: the rows that were used, and what was chosen unasked."""
    rows = summary.get("observations") or {}
    fit = (summary.get("model") or {}).get("fit") or {}
    return [
        *([f"Used {rows['used']} of {rows['read']} rows."] if rows else []),
        *(f"Skipped {count}: {reason}" for reason, count in rows.get("skipped", {}).items()),
        *(notice["message"] for notice in summary["notices"] if notice["level"] == "note"),
        *(f"Fit: {choice}" for choice in fit.get("choices", [])),
        *("Totals: " + ", ".join(f"{key} {value}" for key, value in row.items() if value is not None) for row in summary.get("totals", [])),
    ]


def _for_dialog(message: str, folder: str) -> str:
    """A message without the temporary folders of its files."""
    return in_dialog_words(re.sub(re.escape(folder + os.sep) + r"(tmp\w+[/\\])?", "", message))
