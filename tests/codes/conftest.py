# SPDX-License-Identifier: GPL-3.0-or-later


import pytest

from ijdd_gr import Code


@pytest.fixture
def load(tmp_path):
    """Loads text or bytes as a file."""

    def load(content, name="h.txt", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return Code.load(path, **options)

    return load
