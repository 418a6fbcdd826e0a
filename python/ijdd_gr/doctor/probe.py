# SPDX-License-Identifier: GPL-3.0-or-later
"""Asks an interpreter a question, and holds what a check has found."""

import os
import shlex
import subprocess
import sys
import sysconfig
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

_TIME_LIMIT = 120


@dataclass(frozen=True)
class Finding:
    level: Literal["ok", "note", "fault"]
    text: str
    #: A shell command that mends it.
    remedy: str = ""


@dataclass(frozen=True)
class Answer:
    ok: bool
    #: The last line printed or, after a failure, the last line of the error.
    text: str


def ask(code: str, *arguments: object, python: str = sys.executable, first: str = "") -> Answer:
    """Runs `code` as a flowgraph would be run; `first` goes ahead of the usual search path."""
    # Unlike a script, -c would search the current directory.
    prelude = f"import sys; sys.path[:] = filter(None, [{first!r}, *sys.path])\n"
    try:
        child = subprocess.run(
            [python, "-c", prelude + code, *map(str, arguments)],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="replace",
            timeout=_TIME_LIMIT,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return Answer(False, f"{python} did not answer ({type(error).__name__})")
    if child.returncode < 0:
        return Answer(False, f"Python crashed with signal {-child.returncode}")
    output = child.stderr if child.returncode else child.stdout
    return Answer(child.returncode == 0, output.strip().rpartition("\n")[2])


def command(*words: object) -> str:
    return shlex.join(map(str, words))


def as_owner_of(path: Path, remedy: str) -> str:
    return remedy if os.access(path, os.W_OK) else f"sudo {remedy}"


def as_root(remedy: str) -> str:
    return remedy if os.geteuid() == 0 else f"sudo {remedy}"


def in_virtual_environment() -> bool:
    return sys.prefix != sys.base_prefix


def pip(*words: object) -> str:
    """A pip command. Outside an environment Debian's pip refuses, unless it is told otherwise."""
    managed = (Path(sysconfig.get_path("stdlib")) / "EXTERNALLY-MANAGED").exists()
    override = ["--break-system-packages"] * (managed and not in_virtual_environment())
    return command(sys.executable, "-m", "pip", *words, *override)
