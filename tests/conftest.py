# SPDX-License-Identifier: GPL-3.0-or-later
import os
from pathlib import Path

import pytest

import ijdd_gr


@pytest.fixture(scope="session")
def code():
    return ijdd_gr.Code.named("eg-255-175")


@pytest.fixture(scope="session")
def qam():
    return ijdd_gr.Constellation.qam(16)


@pytest.fixture(params=ijdd_gr.simd_targets())
def simd(request):
    return request.param


@pytest.fixture
def public_data():
    if not os.environ.get("IJDD_TEST_DATA"):
        pytest.skip("IJDD_TEST_DATA does not name the folder of published matrices")
    return Path(os.environ["IJDD_TEST_DATA"])
