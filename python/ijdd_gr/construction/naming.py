# SPDX-License-Identifier: GPL-3.0-or-later
"""Names for constructed codes. They end in the field, so none is mistaken for a named code."""

from ijdd_gr.code import Code, code_from_entries
from ijdd_gr.field import Field


def named_by_size(code: Code, family: str) -> Code:
    name = f"{family}-{code.n}-{code.k}-gf{code.q}"
    field = Field(code.q, code.polynomial)
    return code_from_entries((code.checks, code.n), *code.entries(), field, name)
