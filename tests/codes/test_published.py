# SPDX-License-Identifier: GPL-3.0-or-later
"""Other people's matrices and codewords."""

import csv

import numpy as np
import pytest

from codes.checks import satisfies_checks, through_noise
from ijdd_gr import Code, MatrixFileError

OPTIONS_OF_FORMAT = {
    "alist-poly": {"coefficients": "integer"},
    "alist-exp": {"coefficients": "exponent"},
    "alist-binary": {"q": 16},
    "beidou-poly": {"coefficients": "integer"},
    "kn-rows-exp": {},
    "ubs-exp1": {"coefficients": "exponent+1"},
}


def test_every_matrix_loads_encodes_and_decodes(public_data):
    with (public_data / "matrices/SOURCES.tsv").open() as table:
        sources = [row for row in csv.DictReader(table, delimiter="\t") if int(row["q"]) <= 256]
    assert sources
    for source in sources:
        path = public_data / "matrices" / source["file"]
        code = Code.load(path, **OPTIONS_OF_FORMAT[source["format"]])
        _, columns, _ = code.entries()
        assert (code.n, code.checks) == (int(source["N"]), int(source["M"]))
        assert source["rank"] in (str(code.n - code.k), "not computed")
        assert ",".join(map(str, np.unique(np.bincount(columns)))) == source["col_weights"]
        assert satisfies_checks(code), path
        wrong_symbols, wrong_words = through_noise(code, "qspa", above_capacity_db=6, frames=10)
        assert wrong_symbols >= 10, path
        assert wrong_words == 0, path


def test_three_layouts_give_one_matrix(public_data):
    files = {
        "kn_N96_K48_GF64.txt": None,
        "rptu_N96_K48_GF64_exp.alist": "exponent",
        "ubs_N96_K48_GF64.txt": "exponent+1",
    }
    first, *others = (
        Code.load(public_data / "matrices" / name, coefficients).parity_check_matrix().tolist()
        for name, coefficients in files.items()
    )
    assert others == [first, first]


def test_the_encoder_reproduces_beidou_codewords(public_data):
    paths = sorted((public_data / "beidou").glob("*.txt"))
    assert paths
    for path in paths:
        code = Code.load(path.with_suffix("").with_suffix(".alist"), "integer")
        codeword = np.loadtxt(path, int)
        assert code.encode(codeword[: code.k]).tolist() == codeword.tolist(), path


def test_too_large_a_field_is_refused(public_data):
    with pytest.raises(MatrixFileError, match=r"line 1: GF\(4096\) is not supported"):
        Code.load(public_data / "matrices/kn_N360_K120_GF4096.txt")
