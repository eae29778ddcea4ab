"""The `geostat` command that the wheel installs."""
from __future__ import annotations

import os
import signal
import subprocess
import sys
from pathlib import Path

from .tool import PROGRAM


def main() -> None:
    # GEOSTAT is not consulted, because it may name this very launcher.
    tool = Path(__file__).parent / "bin" / PROGRAM
    if not tool.is_file():
        sys.exit("This copy of the package carries no tool. Install the wheel.")
    if os.name != "nt":
        os.execv(tool, [str(tool), *sys.argv[1:]])

    # Windows cannot replace a process. Ctrl-C reaches the tool too, which then cleans up and ends.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call([str(tool), *sys.argv[1:]]))


if __name__ == "__main__":
    main()
