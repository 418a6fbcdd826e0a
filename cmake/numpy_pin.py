# SPDX-License-Identifier: GPL-3.0-or-later
"""Gives a wheel the requirement on NumPy that keeps pip from replacing GNU Radio's.

Left alone, pip upgrades NumPy to suit the newest SciPy or galois, and GNU Radio stops importing.
The version is known only where the wheel is built. scikit-build-core calls these hooks.
"""

import os
import subprocess
import sys
from collections.abc import Mapping
from typing import Any

_PROBE = "import gnuradio.gr, numpy; print(numpy.__version__)"


class Provider:
    _state = "wheel"

    def build_state(self, build_state: str) -> None:
        self._state = build_state

    def dynamic_wheel(self, settings: Mapping[str, Any]) -> dict[str, bool]:
        return {"dependencies": True}

    def dynamic_metadata(
        self, settings: Mapping[str, Any], project: Mapping[str, Any]
    ) -> dict[str, list[str]]:
        numpy = "numpy" if self._state == "sdist" else f"numpy=={_gnuradio_numpy()}.*"
        return {"dependencies": [numpy, *settings["others"]]}


def _gnuradio_numpy() -> str:
    # pip hides the installed packages from a build by these variables; other tools, by a venv.
    hiding = ("PYTHONPATH", "PYTHONNOUSERSITE")
    environment = {name: value for name, value in os.environ.items() if name not in hiding}
    errors = []
    for python in (sys.executable, getattr(sys, "_base_executable", sys.executable)):
        probe = subprocess.run(
            [python, "-c", _PROBE], env=environment, capture_output=True, text=True, check=False
        )
        if probe.returncode == 0:
            return ".".join(probe.stdout.split()[-1].split(".")[:2])
        errors.append(probe.stderr.strip().rpartition("\n")[2])
    raise SystemExit(
        f"{sys.executable} cannot import GNU Radio ({errors[0]}). Install into an environment "
        "that can, such as one made by: /usr/bin/python3 -m venv --system-site-packages DIRECTORY"
    )
