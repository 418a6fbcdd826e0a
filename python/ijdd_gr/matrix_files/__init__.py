# SPDX-License-Identifier: GPL-3.0-or-later
"""Parity-check matrices in files. Use them through `Code.load` and `Code.save`."""

from ijdd_gr.matrix_files.model import CONVENTIONS, MatrixFileError

__all__ = ["CONVENTIONS", "MatrixFileError"]
