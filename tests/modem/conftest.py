# SPDX-License-Identifier: GPL-3.0-or-later
import os
from pathlib import Path

import numpy as np
import pytest

# With its root elsewhere, SoapySDR finds the test driver and no other module. The machine's own
# would open real radios, or search the network for them. This holds for child processes too.
_DRIVERS = Path(os.environ.get("IJDD_BUILD_DIR", "build/dev")).resolve() / "soapy"
os.environ["SOAPY_SDR_ROOT"] = str(_DRIVERS / "no-such-root")
os.environ["SOAPY_SDR_PLUGIN_PATH"] = str(_DRIVERS)


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working directory, which holds a file to send, named "sent"."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sent").write_bytes(np.random.default_rng(2).bytes(10_000))
    return tmp_path


@pytest.fixture
def ijdd(folder, capfd):
    """Runs a command line in this process, and gives its exit status and standard error."""
    from ijdd_gr.cli import main

    def run(line):
        try:
            status = main(line.split())
        except SystemExit as usage_error:
            status = usage_error.code
        return status, capfd.readouterr().err

    return run


@pytest.fixture(scope="session")
def air():
    """The test driver's arguments, once it is known to be the only driver that can load."""
    import SoapySDR

    assert SoapySDR.listModules() == (str(_DRIVERS / "libijdd-air.so"),)
    return "ijdd_air,air=air.bin"
