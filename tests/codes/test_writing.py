# SPDX-License-Identifier: GPL-3.0-or-later
import io

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from codes import samples
from ijdd_gr import Code
from ijdd_gr.matrix_files.layouts import WRITERS

SMALL = Code.from_matrix(samples.H, 8, name="small")


@pytest.mark.parametrize(
    ("name", "options", "text"),
    [
        ("h.ijdd", {}, samples.NATIVE),
        ("h", {}, samples.NATIVE),
        ("h.ALIST", {}, samples.MACKAY),
        ("h.txt", {"layout": "kn"}, samples.KN),
        ("h.txt", {"layout": "ubs"}, samples.UBS),
        ("h.txt", {"layout": "dense", "coefficients": "exponent"}, samples.DENSE_EXPONENTS),
        ("h.csv", {}, samples.DENSE.replace(" ", ",")),
        ("h.mtx", {}, samples.MATRIX_MARKET),
    ],
    ids=lambda value: str(value)[:8],
)
def test_text_layouts_are_pinned(tmp_path, name, options, text):
    SMALL.save(tmp_path / name, **options)
    assert (tmp_path / name).read_text() == text


@pytest.mark.parametrize(
    ("suffix", "read"),
    [
        ("npy", np.load),
        ("npz", lambda stream: scipy.sparse.load_npz(stream).toarray()),
        ("mtx", lambda stream: scipy.io.mmread(stream).toarray()),
        ("mat", lambda stream: scipy.io.loadmat(stream)["H"].toarray()),
    ],
)
def test_numpy_and_scipy_read_what_is_written(tmp_path, suffix, read):
    path = tmp_path / f"h.{suffix}"
    SMALL.save(path)
    assert read(io.BytesIO(path.read_bytes())).tolist() == samples.H


@pytest.mark.parametrize("suffix", ["ijdd", "npz", "mat"])
def test_layouts_that_record_the_field_need_no_argument(tmp_path, suffix):
    code = Code.from_matrix(samples.H, 64, polynomial=0x5B)
    code.save(tmp_path / f"h.{suffix}")
    assert Code.load(tmp_path / f"h.{suffix}").fingerprint == code.fingerprint


def test_a_polynomial_that_would_be_lost_is_warned_of(tmp_path):
    with pytest.warns(UserWarning, match="polynomial.*0x5b"):
        Code.from_matrix(samples.H, 64, polynomial=0x5B).save(tmp_path / "h.alist")


def test_any_name_stays_a_name(tmp_path):
    name = 'a "b" # c % d; é\nq 64\\'
    Code.from_matrix(samples.H, 8, name=name).save(tmp_path / "h.ijdd")
    assert Code.load(tmp_path / "h.ijdd").name == name


def test_a_refusal_leaves_the_old_file(tmp_path):
    path = tmp_path / "h.mtx"
    path.write_text("old")
    with pytest.raises(ValueError, match="holds coefficients as integer"):
        SMALL.save(path, coefficients="exponent")
    with pytest.raises(ValueError, match="unknown layout 'xml'"):
        SMALL.save(path, "xml")
    assert path.read_text() == "old"


def test_a_loaded_circulant_keeps_the_fast_path(tmp_path):
    Code.named("eg-255-175").save(tmp_path / "h.alist")
    assert Code.load(tmp_path / "h.alist").circulant_size == 255


@settings(
    max_examples=60,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(st.integers(2, 8), st.integers(1, 6), st.integers(1, 6), st.integers(0, 2**32 - 1))
def test_any_matrix_survives_every_layout(tmp_path, bits, checks, k, seed):
    """Empty rows and columns too, and the narrow shapes that make layouts look alike."""
    random, q = np.random.default_rng(seed), 2**bits
    shape = (checks, checks + k)
    h = random.integers(1, q, shape) * (random.random(shape) < random.random())
    h[0, -1] = 2
    code = Code.from_matrix(h, q)
    # One row of two or three numbers is a header, and .mat is slow.
    left_out = {"mat", "dense", "csv"} if checks == 1 and k < 3 else {"mat"}
    for layout in WRITERS.keys() - left_out:
        for convention in WRITERS[layout].conventions:
            code.save(tmp_path / "h", layout, convention)
            loaded = Code.load(tmp_path / "h", convention, q)
            assert loaded.fingerprint == code.fingerprint, (layout, convention)
