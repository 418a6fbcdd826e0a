# SPDX-License-Identifier: GPL-3.0-or-later
import os
from pathlib import Path

import pytest

from ijdd_gr import Code


@pytest.fixture
def public_data():
    if not os.environ.get("IJDD_TEST_DATA"):
        pytest.skip("IJDD_TEST_DATA does not name the folder of published matrices")
    return Path(os.environ["IJDD_TEST_DATA"])


@pytest.fixture
def load(tmp_path):
    """Loads text or bytes as a file."""

    def load(content, name="h.txt", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return Code.load(path, **options)

    return load
