#!/usr/bin/env python3
"""Builds what users download: an archive of the tool and a wheel for each platform, the QGIS plugin and the R package."""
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
    return write_tar(folder / f"geostat-{version()}-{runtime}.tar.gz", files)


def write_r_package(folder: Path) -> Path:
    """A source package, which R installs with no compiler."""
    return write_tar(folder / f"geostat_{version()}.tar.gz", dict(files_under(ROOT / "integrations/r", "geostat")))


def write_tar(path: Path, files: dict[str, bytes]) -> Path:
    with tarfile.open(path, "w:gz", compresslevel=6) as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size, entry.mode, entry.mtime = len(content), mode_of(name), int(time.time())
            archive.addfile(entry, io.BytesIO(content))
    return path


def write_plugin(folder: Path, repository: str | None, email: str | None) -> Path:
    """The plugin runs the tool through the Python package's own module for that, which needs only the standard library."""
    files = dict(files_under(ROOT / "integrations/qgis/geostat_qgis", "geostat_qgis"))
    del files["geostat_qgis/tool.pyi"]
    files["geostat_qgis/tool.py"] = (ROOT / "integrations/python/src/geostat/tool.py").read_bytes()
    files["geostat_qgis/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    metadata = {
        "version": version(), "email": email, "repository": repository, "homepage": repository,
        "tracker": repository and f"{repository.rstrip('/')}/issues",
    }
    files["geostat_qgis/metadata.txt"] += "".join(f"{key}={value}\n" for key, value in metadata.items() if value).encode()
    path = folder / f"geostat-{version()}-qgis.zip"
    write_zip(path, files)
    return path


def main() -> None:
    everything = [*PLATFORMS, "qgis", "r"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"all, or any of {', '.join(everything)} (default: yours, qgis, r)")
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="the folder to write to (default: dist)")
    parser.add_argument("--repository", metavar="URL", help="where you publish the source, which QGIS's plugin repository requires")
    parser.add_argument("--email", help="the publisher's address, which it requires too")
    arguments = parser.parse_args()
    parts = everything if arguments.parts == ["all"] else arguments.parts or [this_platform(), "qgis", "r"]
    if unknown := [part for part in parts if part not in everything]:
        parser.error(f"{unknown[0]} is not one of {', '.join(everything)}")

    arguments.out.mkdir(parents=True, exist_ok=True)
    for part in parts:
        if part == "qgis":
            print(write_plugin(arguments.out, arguments.repository, arguments.email))
        elif part == "r":
            print(write_r_package(arguments.out))
        else:
            with tempfile.TemporaryDirectory() as tool:
                publish(part, Path(tool))
                print(write_archive(part, Path(tool), arguments.out))
                print(write_wheel(part, Path(tool), arguments.out))


if __name__ == "__main__":
    main()
