#!/usr/bin/env python3
"""Builds what users download: an archive of the tool and a wheel for each platform, and the QGIS plugin. It needs the .NET SDK."""
from __future__ import annotations

import argparse
import io
import sys
import tarfile
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent / "python/backend"))
from tool_wheel import PLATFORMS, ROOT, files_under, mode_of, publish, this_platform, version, write_wheel, write_zip  # noqa: E402


def write_archive(runtime: str, tool: Path, folder: Path) -> Path:
    """The archive unpacks to one folder, geostat, which also holds the data of the tutorials."""
    files = dict([*files_under(tool, "geostat"), *files_under(ROOT / "sample-data", "geostat/sample-data")])
    if runtime.startswith("win"):
        path = folder / f"geostat-{version()}-{runtime}.zip"
        write_zip(path, files)
        return path

    path = folder / f"geostat-{version()}-{runtime}.tar.gz"
    with tarfile.open(path, "w:gz", compresslevel=6) as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size, entry.mode, entry.mtime = len(content), mode_of(name), int(time.time())
            archive.addfile(entry, io.BytesIO(content))
    return path


def write_plugin(folder: Path) -> Path:
    """The plugin runs the tool through the Python package's own module for that, which needs only the standard library."""
    files = dict(files_under(ROOT / "integrations/qgis/geostat_qgis", "geostat_qgis"))
    del files["geostat_qgis/tool.pyi"]
    files["geostat_qgis/tool.py"] = (ROOT / "integrations/python/src/geostat/tool.py").read_bytes()
    files["geostat_qgis/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    files["geostat_qgis/metadata.txt"] += f"version={version()}\n".encode()
    path = folder / f"geostat-{version()}-qgis.zip"
    write_zip(path, files)
    return path


def main() -> None:
    everything = [*PLATFORMS, "qgis"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"all, or any of {', '.join(everything)} (default: this machine's, qgis)")
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="the folder to write to (default: dist)")
    arguments = parser.parse_args()
    parts = everything if arguments.parts == ["all"] else arguments.parts or [this_platform(), "qgis"]
    if unknown := [part for part in parts if part not in everything]:
        parser.error(f"{unknown[0]} is not one of {', '.join(everything)}")

    arguments.out.mkdir(parents=True, exist_ok=True)
    for part in parts:
        if part == "qgis":
            print(write_plugin(arguments.out))
            continue
        with tempfile.TemporaryDirectory() as tool:
            publish(part, Path(tool))
            print(write_archive(part, Path(tool), arguments.out))
            print(write_wheel(part, Path(tool), arguments.out))


if __name__ == "__main__":
    main()
