"""Finds the geostat tool, reads its description of its commands, and runs them.

The QGIS plugin ships this file too, so it uses only the standard library, and nothing newer than Python 3.9.
"""
from __future__ import annotations

import json
import os
import queue
import subprocess
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import IO, Any

VERSION = "1.0.0"
PROGRAM = "geostat.exe" if os.name == "nt" else "geostat"

_BAD_INPUT, _INTERRUPTED = 2, 130
_POLL_SECONDS = 0.1
_GRACE_SECONDS = 5


class GeostatError(RuntimeError):
    """The tool failed. The message is its own."""


class InputError(GeostatError, ValueError):
    """The data or the options were refused. The message names the cause."""


class ToolError(GeostatError):
    """The tool is missing, does not start, or is of another version. The message gives the remedy."""


class Cancelled(GeostatError):
    """The tool was stopped, and wrote no file."""


@dataclass(frozen=True)
class Option:
    """An option of a command, as `geostat help --json` describes it."""

    name: str
    takes: str
    value: str | None
    help: str
    group: str
    usual: bool

    def words(self, text: str) -> list[str]:
        """The option with a value. Joined by an equals sign, a value that starts with a dash cannot pass for an option."""
        return [f"{self.name}={text}"] if text.startswith("-") else [self.name, text]


@dataclass(frozen=True)
class Command:
    """A command of the tool."""

    name: str
    help: str
    input_help: str | None
    input_required: bool
    options: tuple[Option, ...]


class Listener:
    """Watches a run. Every call comes on the thread that started it."""

    def progress(self, percent: int, stage: str) -> None:
        """A stage has begun or advanced."""

    def warning(self, message: str) -> None:
        """The tool has printed a warning. The run's summary has it again, with its code."""

    def is_cancelled(self) -> bool:
        return False


class Tool:
    """One installed copy of the tool."""

    def __init__(self, path: str, remedy: str) -> None:
        """Checks the tool at a path. `remedy` tells the user how to get the right one."""
        self.path, self._remedy = path, remedy
        try:
            description = json.loads(self._execute(["help", "--json"], Listener()))
            version = description["version"]
        except ToolError:
            raise
        except (InputError, ValueError, KeyError, TypeError):
            raise ToolError(f"{path} is an older geostat, or another program, and version {VERSION} is needed. {remedy}") from None
        except GeostatError as error:
            raise ToolError(f"{path} does not start. {error} {remedy}") from None
        if version != VERSION:
            raise ToolError(f"{path} is geostat {version}, and version {VERSION} is needed. {remedy}")
        self.commands = {entry["name"]: _command(entry) for entry in description["commands"]}

    def run(self, command: str, options: Sequence[str], inputs: Sequence[str], listener: Listener) -> dict[str, Any]:
        """Runs a command, and gives its JSON summary."""
        summary: dict[str, Any] = json.loads(self._execute([command, "--json", *options, *(["--", *inputs] if inputs else [])], listener))
        return summary

    def _execute(self, words: list[str], listener: Listener) -> str:
        try:
            process = subprocess.Popen(
                [self.path, *words], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                encoding="utf-8", errors="replace", env={**os.environ, "GEOSTAT_SUPERVISED": "1"},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0))
        except OSError as error:
            raise ToolError(f"The geostat tool cannot be run from {self.path}: {error.strerror}. {self._remedy}") from None

        assert process.stdout and process.stderr
        with process, ThreadPoolExecutor(1) as reader:
            output = reader.submit(process.stdout.read)
            try:
                complaints = _listen(process.stderr, listener)
                process.wait()
            finally:
                _stop(process)
        if process.returncode == 0:
            return output.result()
        failure: Callable[[str], GeostatError] = {_BAD_INPUT: InputError, _INTERRUPTED: Cancelled}.get(process.returncode, GeostatError)
        raise failure("\n".join(complaints) or f"The tool ended with code {process.returncode} and no message. It may have lacked memory.")


def first_file(paths: Iterable[str | None]) -> str | None:
    """The first of some places that holds a file."""
    return next((path for path in paths if path and os.path.isfile(path)), None)


def program_at(path: str) -> str:
    """The tool that a user means by a path: the program itself, or the folder that holds it."""
    path = os.path.expanduser(path)
    return os.path.join(path, PROGRAM) if os.path.isdir(path) else path


def _command(entry: dict[str, Any]) -> Command:
    options = (Option(**{key: option[key] for key in Option.__annotations__}) for option in entry["options"])

    # A wrapper reads the JSON itself, and decides for itself whether to show the progress.
    offered = tuple(option for option in options if option.name not in ("--json", "--quiet"))
    return Command(entry["name"], entry["help"], entry["input_help"], entry["input_required"], offered)


def _listen(errors: IO[str], listener: Listener) -> list[str]:
    """Passes on progress and warnings until the tool ends, and gives its other lines."""
    lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()

    def read() -> None:
        try:
            for text in errors:
                lines.put(text.rstrip("\n"))
        except ValueError:
            pass  # The run was stopped, and its pipe closed.
        lines.put(None)

    # Reading on another thread leaves this one free to notice Ctrl-C or a cancel button while the tool is silent.
    threading.Thread(target=read, daemon=True).start()
    complaints: list[str] = []
    while not listener.is_cancelled():
        try:
            line = lines.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            continue
        if line is None:
            return complaints
        kind, _, message = line.partition(": ")
        if kind == "progress":
            percent, _, stage = message.partition(" ")
            listener.progress(int(percent), stage)
        elif kind == "warning":
            listener.warning(message)
        elif line:
            complaints.append(line.removeprefix("error: "))
    raise Cancelled("The run was cancelled.")


def _stop(process: subprocess.Popen[str]) -> None:
    """Closing its input asks the tool to remove its drafts and end."""
    assert process.stdin
    process.stdin.close()
    try:
        process.wait(_GRACE_SECONDS)
    except subprocess.TimeoutExpired:
        pass
    finally:
        process.kill()
