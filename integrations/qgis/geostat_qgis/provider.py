"""The entry of Geostat in the toolbox, which also finds the tool."""
from __future__ import annotations

import os
import shutil

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsProcessingProvider

from .algorithm import Algorithm
from .tasks import TASKS
from .tool import PROGRAM, VERSION, Tool, ToolError, first_file, program_at

SETTING = "GEOSTAT_TOOL"

_REMEDY = (
    f"Get the archive geostat-{VERSION} for your system from where you got this plugin, unpack it in your home folder, and restart QGIS. "
    "If it is elsewhere, give its path under Settings > Options > Processing > Providers > Geostat.")


def find_tool() -> Tool:
    """The tool of the setting or of GEOSTAT. Without either, the one unpacked in the home folder, or one on the PATH."""
    named = ProcessingConfig.getSetting(SETTING) or os.environ.get("GEOSTAT")
    path = program_at(named) if named else first_file([os.path.expanduser(f"~/geostat/{PROGRAM}"), shutil.which(PROGRAM)])
    if path is None:
        raise ToolError(f"The geostat tool was not found. {_REMEDY}")
    return Tool(path, _REMEDY)


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "geostat"

    def name(self) -> str:
        return "Geostat"

    def versionInfo(self) -> str:
        return VERSION

    def load(self) -> bool:
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        ProcessingConfig.addSetting(Setting(self.name(), SETTING, "Path of the geostat tool", "", valuetype=Setting.FILE))
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(SETTING)

    def loadAlgorithms(self) -> None:
        # Without the tool the algorithms are still listed, so that whoever opens one learns how to get it.
        tool: Tool | ToolError
        try:
            tool = find_tool()
        except ToolError as error:
            tool = error
        for task in TASKS:
            self.addAlgorithm(Algorithm(task, tool))

    def supportsNonFileBasedOutput(self) -> bool:
        return False

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        """QGIS 4 asks this in place of the method above."""
        return [("GTiff", extension) for extension in self.supportedOutputRasterLayerExtensions()]

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return ["gpkg", "geojson"]
