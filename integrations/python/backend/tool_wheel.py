"""Builds a wheel that carries the tool. It is pip's build backend for this folder, and a part of integrations/package.py.

The wheel holds no Python extension, so one machine can build it for every platform. The usual backends tag a wheel for the
machine that builds it, and would add nothing here but a download.
"""
from __future__ import annotations

import base64
import hashlib
import json
import platform
import re
import shutil
import subprocess
import tempfile
import tomllib
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

PROJECT = Path(__file__).resolve().parents[1]
ROOT = PROJECT.parents[1]

# .NET's name of each platform, and the wheel's tag for the oldest system that .NET 10 supports and the SQLite library runs on.
PLATFORMS = {
    "linux-x64": "manylinux_2_28_x86_64",
    "linux-arm64": "manylinux_2_28_aarch64",
    "osx-x64": "macosx_15_0_x86_64",
    "osx-arm64": "macosx_15_0_arm64",
    "win-x64": "win_amd64",
}


def version() -> str:
    """The version of the tool, which everything that wraps it shares."""
    return ElementTree.parse(ROOT / "src/Directory.Build.props").findall(".//Version")[0].text or ""


def this_platform() -> str:
    system = {"Linux": "linux", "Darwin": "osx", "Windows": "win"}.get(platform.system(), platform.system())
    machine = {"x86_64": "x64", "AMD64": "x64", "aarch64": "arm64"}.get(platform.machine(), platform.machine().lower())
    if f"{system}-{machine}" not in PLATFORMS:
        raise SystemExit(f"Geostat has no build for {system}-{machine}, only for {', '.join(PLATFORMS)}.")
    return f"{system}-{machine}"


def publish(runtime: str, folder: Path) -> None:
    """Fills a folder with the tool, the .NET runtime and their licences."""
    dotnet = shutil.which("dotnet")
    if dotnet is None:
        raise SystemExit("Building Geostat needs the .NET 10 SDK (https://dotnet.microsoft.com/download). A built wheel needs no .NET.")
    command = [dotnet, "publish", str(ROOT / "src/Cli"), "--runtime", runtime, "--self-contained", "--output", str(folder), "-v:q"]
    subprocess.run([*command, "-p:RunAnalyzers=false", "-p:PublishReferencesDocumentationFiles=false"], check=True)
    shutil.copy(ROOT / "LICENSE", folder)
    _add_licenses(folder)


def _add_licenses(tool: Path) -> None:
    """Adds the credits, the licence texts, and the notices that the runtime and the libraries bring themselves."""
    licenses = Path(shutil.copytree(ROOT / "integrations/licenses", tool / "licenses"))
    shutil.copy(ROOT / "src/Exporters/Assets/LICENSES.txt", licenses / "Bitstream-Vera.txt")
    credits = (licenses / "THIRD-PARTY.md").read_text("utf-8")
    caches = json.loads((ROOT / "artifacts/obj/Geostat.Cli/project.assets.json").read_text("utf-8"))["packageFolders"]
    for package, library in json.loads((tool / "geostat.deps.json").read_text("utf-8"))["libraries"].items():
        name, release = package.removeprefix("runtimepack.").split("/")
        if library["type"] == "package" and f"`{name}`" not in credits:
            raise SystemExit(f"{name} has no credit in integrations/licenses/THIRD-PARTY.md, so it may not be passed on.")
        for file in (file for cache in caches for file in Path(cache, name.lower(), release).glob("*")):
            if re.match("licen[cs]e|third.?party|notice", file.name, re.IGNORECASE):
                shutil.copyfile(file, licenses / f"{name}-{file.name}")


def files_under(folder: Path, prefix: str) -> Iterator[tuple[str, bytes]]:
    """The name in an archive, and the content, of each file of a folder."""
    for path in sorted(folder.rglob("*")):
        if path.is_file() and "__pycache__" not in path.parts:
            yield f"{prefix}/{path.relative_to(folder).as_posix()}", path.read_bytes()


def mode_of(name: str) -> int:
    """A file's permissions come from its name, because a Windows machine keeps none."""
    return 0o755 if name.rsplit("/", 1)[-1] in ("geostat", "createdump") else 0o644


def write_zip(path: Path, files: dict[str, bytes]) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system, entry.external_attr = 3, (0o100000 | mode_of(name)) << 16  # A regular file of Unix.
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


def write_wheel(runtime: str, tool: Path, folder: Path) -> Path:
    """Writes the wheel of a published tool."""
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text("utf-8"))["project"]
    name, tag = f"geostat-{version()}", f"py3-none-{PLATFORMS[runtime]}"
    licenses = dict([("LICENSE", (tool / "LICENSE").read_bytes()), *files_under(tool / "licenses", "third-party")])
    documents = {
        "METADATA": [
            "Metadata-Version: 2.4", "Name: geostat", f"Version: {version()}", f"Summary: {project['description']}",
            f"License-Expression: {project['license']}", *(f"License-File: {file}" for file in licenses),
            f"Requires-Python: {project['requires-python']}",
            *(f"Requires-Dist: {dependency}" for dependency in project["dependencies"]),
            "Description-Content-Type: text/markdown", "", (PROJECT / project["readme"]).read_text("utf-8"),
        ],
        "WHEEL": ["Wheel-Version: 1.0", "Generator: tool_wheel", "Root-Is-Purelib: false", f"Tag: {tag}"],
        "entry_points.txt": ["[console_scripts]", *(f"{script} = {target}" for script, target in project["scripts"].items())],
    }
    files = dict([*files_under(PROJECT / "src/geostat", "geostat"), *files_under(tool, "geostat/bin")])
    files |= {f"{name}.dist-info/{document}": _text(lines) for document, lines in documents.items()}
    files |= {f"{name}.dist-info/licenses/{file}": content for file, content in licenses.items()}
    record = f"{name}.dist-info/RECORD"
    files[record] = _text([*(f"{file},sha256={_digest(content)},{len(content)}" for file, content in files.items()), f"{record},,"])
    wheel = folder / f"{name}-{tag}.whl"
    write_zip(wheel, files)
    return wheel


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    """The hook that pip calls (PEP 517)."""
    with tempfile.TemporaryDirectory() as tool:
        publish(this_platform(), Path(tool))
        return write_wheel(this_platform(), Path(tool), Path(wheel_directory)).name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    raise SystemExit("The package needs the whole repository to build, so it has no source distribution. Build a wheel.")


def _text(lines: list[str]) -> bytes:
    return "".join(line + "\n" for line in lines).encode()


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
