# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes GRC find a copy of the module that is outside its search path, as one from pip is."""

import os
import re
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from ijdd_gr.doctor.installation import grc_files
from ijdd_gr.doctor.probe import ask, command, in_virtual_environment

_PREFERENCES = """
import os
from gnuradio import gr
folder = gr.paths.userconf() if hasattr(gr, "paths") else gr.userconf_path()
print(os.fspath(folder) + os.pathsep + gr.prefs().get_string("grc", "local_blocks_path", ""))
"""


def register() -> Iterator[str]:
    """Does it, and says what was written."""
    blocks = grc_files().blocks
    if not blocks:
        raise ValueError("there are no block definitions to register; see `ijdd doctor`")
    answer = ask(_PREFERENCES)
    if not answer.ok:
        raise ValueError(f"GNU Radio does not import ({answer.text}); see `ijdd doctor`")
    folder = str(blocks[0].parent)
    if re.search(r"[#:\n]", folder):
        raise ValueError(f"GNU Radio's settings cannot hold a path with # or : in it: {folder}")

    preferences, *folders = answer.text.split(os.pathsep)
    # An earlier pip install's definitions would compete with these.
    kept = [
        each for each in folders if each and each != folder and not each.endswith("ijdd_gr/grc")
    ]
    path = Path(preferences, "config.conf")
    path.parent.mkdir(parents=True, exist_ok=True)
    text = path.read_text(errors="surrogateescape") if path.exists() else ""
    path.write_text(with_blocks_path(text, [*kept, folder]), errors="surrogateescape")
    yield f"added {folder} to local_blocks_path in {path}"
    if in_virtual_environment():
        yield from _write_launchers()


def with_blocks_path(settings: str, folders: list[str]) -> str:
    """Edited by line, because configparser and GNU Radio itself would drop the user's comments."""
    lines: list[str] = []
    section, header = "", None
    for line in settings.splitlines():
        if found := re.match(r"\s*\[(.*)\]", line):
            section = found[1].strip().lower()
            header = len(lines) if section == "grc" else header
        if section != "grc" or not re.match(r"\s*local_blocks_path\s*=", line):
            lines.append(line)
    if header is None:
        header = len(lines)
        lines.append("[grc]")
    lines.insert(header + 1, f"local_blocks_path = {os.pathsep.join(folders)}")
    return "\n".join(lines) + "\n"


def _write_launchers() -> Iterator[str]:
    """GRC's own commands start the system's Python, which does not see this environment."""
    for name in ("gnuradio-companion", "grcc"):
        launcher, original = Path(sys.executable).with_name(name), shutil.which(name)
        if original and not launcher.exists():
            launcher.write_text(f'#!/bin/sh\nexec {command(sys.executable, original)} "$@"\n')
            launcher.chmod(0o755)
            yield f"wrote {launcher}, which runs {name} in this environment"
