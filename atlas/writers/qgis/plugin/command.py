"""Running the `atlas` command: its environment, its messages and stopping it. Needs no QGIS."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import time
from pathlib import Path
from typing import Any

QGIS_VARIABLES = tuple(
    "PYTHON PROJ_ GDAL_ OGR_ CPL_ GEOTIFF_ QT_ QGIS_ DYLD_ LD_LIBRARY_PATH __PYVENV".split()
)
CURE = (
    "Install solar-wind-atlas, then name its Python or its atlas program under "
    "Settings > Options > Processing > Providers > Solar and wind atlas."
)
POLL_SECONDS, SECONDS_TO_CLEAN_UP = 0.1, 30


class Failure(Exception):
    """A message for the user."""


def installation() -> dict[str, Any]:
    return json.loads(Path(__file__).with_name("installation.json").read_bytes())


def environment_for(program: Path, own: dict[str, str]) -> dict[str, str]:
    """QGIS's variables would make our Python load QGIS's libraries and data."""
    kept = {k: v for k, v in os.environ.items() if not k.upper().startswith(QGIS_VARIABLES)}
    folders = kept.get("PATH", os.defpath).split(os.pathsep)
    if root := kept.get("OSGEO4W_ROOT"):
        folders = [name for name in folders if Path(root) not in Path(name, "_").parents]
    conda = [home / "Library" / "bin" for home in (program.parent, program.parent.parent)]
    folders = [*(str(folder) for folder in conda if folder.is_dir()), *folders]
    return {**kept, **own, "PATH": os.pathsep.join(folders), "PYTHONUTF8": "1"}


def _command(chosen: str) -> tuple[list[str], dict[str, str]]:
    recorded = installation()
    name = chosen.strip().strip('"') or recorded["python"]
    found = shutil.which(name)
    if found is None:
        raise Failure(f"The atlas command was not found: there is no program {name}. {CURE}")
    program = Path(found).absolute()
    module = ["-m", "atlas"] if program.name.lower().startswith("python") else []
    own = recorded["environment"] if name == recorded["python"] else {}
    return [str(program), *module], environment_for(program, own)


class _Messages:
    """Passes the command's standard error to QGIS's log and progress bar."""

    def __init__(self, feedback: Any) -> None:
        self.feedback, self.stage, self.unfinished = feedback, "", b""
        self.others: list[str] = []

    def take(self, data: bytes) -> None:
        *lines, self.unfinished = (self.unfinished + data).split(b"\n")
        for line in lines:
            self._show(line.decode("utf-8", "replace").rstrip())

    def _show(self, line: str) -> None:
        kind, _, text = line.partition(": ")
        if kind == "progress":
            step = json.loads(text)
            if step["stage"] != self.stage:
                self.stage = step["stage"]
                self.feedback.setProgressText(self.stage)
            self.feedback.setProgress(100 * step["done"] / max(step["total"], 1))
        elif kind == "warning":
            self.feedback.pushWarning(text)
        elif kind == "note":
            self.feedback.pushInfo(text)
        elif line:
            self.others.append(line)

    def failure(self, program: str, status: int) -> Failure:
        for index, line in enumerate(self.others):
            if line.lower().startswith("error: "):
                return Failure("\n".join(self.others[index:]).partition(": ")[2])
            if line.endswith("No module named atlas"):
                return Failure(f"The atlas command is not installed in {program}. {CURE}")
        return Failure("\n".join([f"{program} ended with status {status}.", *self.others[-20:]]))


def _follow(process: Any, log: Any, messages: _Messages, stop: Path) -> None:
    deadline = None
    while process.poll() is None:
        messages.take(log.read())
        if deadline is None and messages.feedback.isCanceled():
            stop.touch()
            deadline = time.monotonic() + SECONDS_TO_CLEAN_UP
        if deadline is not None and time.monotonic() > deadline:
            process.kill()
        time.sleep(POLL_SECONDS)
    messages.take(log.read() + b"\n")


def run(chosen: str, arguments: list[str], scratch: Path, feedback: Any) -> str:
    """The command's standard output. `chosen` is the provider's setting."""
    command, environment = _command(chosen)
    # Files, since a full pipe blocks, and no signal reaches a Windows process without a console.
    out, err, stop = (scratch / name for name in ("stdout", "stderr", "stop"))
    environment.update(ATLAS_PROGRESS="lines", ATLAS_STOP_FILE=str(stop))
    feedback.pushCommandInfo(subprocess.list2cmdline(["atlas", *arguments]))
    with out.open("wb") as results, err.open("wb") as notes:
        try:
            process = subprocess.Popen(
                [*command, *arguments],
                stdin=subprocess.DEVNULL,
                stdout=results,
                stderr=notes,
                cwd=scratch,
                env=environment,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise Failure(f"{command[0]} does not start ({error.strerror}). {CURE}") from None
    messages = _Messages(feedback)
    with err.open("rb", buffering=0) as log:
        try:
            _follow(process, log, messages, stop)
        finally:
            process.kill()
            process.wait()
    if process.returncode:
        cancelled = feedback.isCanceled()
        raise (
            Failure("Cancelled.") if cancelled else messages.failure(command[0], process.returncode)
        )
    for line in messages.others:
        feedback.pushConsoleInfo(line)
    return out.read_text(encoding="utf-8", errors="replace")
