# SPDX-License-Identifier: GPL-3.0-or-later
import hashlib
import pickle

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from core import reference
from ijdd_gr import Code, simd_targets

PLANES = {"eg-63-37": 8, "eg-255-175": 16, "eg-1023-781": 32, "eg-4095-3367": 64}


@pytest.mark.parametrize(("name", "q"), PLANES.items())
def test_named_codes_have_the_geometry_and_encode(name, q, simd):
    code = Code.named(name)
    assert (code.q, code.n, code.n - code.k) == (q, q * q - 1, 3 ** int(np.log2(q)) - 1)
    assert name == f"eg-{code.n}-{code.k}"
    assert code.circulant_size == code.n
    lines = (code.parity_check_matrix(sparse=True) > 0).astype(int)
    assert set(lines.sum(0).flat) == set(lines.sum(1).flat) == {q}
    assert (lines[1:] @ lines[0].T).max() == 1

    messages = np.random.default_rng(0).integers(0, q, (3, code.k))
    codewords = code.encode(messages, simd=simd)
    assert np.array_equal(codewords[:, : code.k], messages)
    assert not reference.syndromes(code, codewords).any()


def test_the_papers_first_code_follows_its_documented_construction(code):
    plane = reference.field(256)
    line = plane(1) + plane(2) * plane([0, *(plane(2) ** np.arange(0, 255, 17))])
    first_row = np.isin(plane(2) ** np.arange(255), line)
    state, multipliers = 1, []
    for _ in range(255):
        state = (1664525 * state + 1013904223) % 2**32
        multipliers.append(1 + state // 2**16 % 15)
    expected = np.array([np.roll(first_row, i) for i in range(255)]) * multipliers
    assert np.array_equal(code.parity_check_matrix(), expected)
    assert reference.parity_columns(code.parity_check_matrix(), 16) == list(range(175, 255))


@pytest.mark.parametrize(
    ("name", "fingerprint", "digest"),
    [
        ("eg-63-37", 0xDD613D4E, "ea2376edc7f6bf8e"),
        ("eg-255-175", 0x7F9B8C36, "07f00832e1a607ea"),
        ("eg-1023-781", 0xB0AEE608, "be9d8cbeb42e42d0"),
        ("eg-4095-3367", 0x07C7017A, "d5133980427bc5dc"),
    ],
)
def test_named_codes_never_change(name, fingerprint, digest):
    code = Code.named(name)
    codeword = code.encode(np.arange(code.k) % code.q)
    assert (code.fingerprint, hashlib.sha256(codeword).hexdigest()[:16]) == (fingerprint, digest)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    q=st.sampled_from(list(reference.POLYNOMIALS)),
    shape=st.tuples(st.integers(1, 90), st.integers(2, 140)),
    density=st.sampled_from([0.02, 0.05, 0.2, 1.0]),
    repeated_rows=st.integers(0, 5),
    seed=st.integers(0, 2**32),
)
def test_any_matrix_gets_the_earliest_message_positions(q, shape, density, repeated_rows, seed):
    rng = np.random.default_rng(seed)
    h = (rng.integers(1, q, shape) * (rng.random(shape) < density)).astype(np.uint8)
    h[0, rng.integers(shape[1])] = 1
    h = rng.permutation(np.vstack([h, h[:repeated_rows] ^ h[-1]]))
    parity = reference.parity_columns(h, q)
    if len(parity) == shape[1]:
        with pytest.raises(ValueError, match="K = 0"):
            Code.from_matrix(h, q)
        return
    code = Code.from_matrix(h, q)
    assert code.info_positions.tolist() == sorted(set(range(code.n)) - set(parity))
    messages = rng.integers(0, q, (4, code.k))
    for simd in simd_targets():
        codewords = code.encode(messages, simd=simd)
        assert np.array_equal(codewords[:, code.info_positions], messages)
        assert not reference.syndromes(code, codewords).any()


@pytest.mark.parametrize("size", [7, 31, 32, 64, 67, 130])
def test_scaled_circulant_blocks_are_found_and_encode(size, simd):
    code = reference.array_code(32, size, 3, 6)
    assert code.circulant_size == size
    assert code.n - code.k == len(reference.parity_columns(code.parity_check_matrix(), 32))
    messages = np.random.default_rng(0).integers(0, 32, (5, code.k))
    assert not reference.syndromes(code, code.encode(messages, simd=simd)).any()


def test_matrices_come_from_numpy_scipy_or_galois():
    h = reference.random_code(64, 6, 14, [3]).parity_check_matrix()
    forms = (h.tolist(), h.astype(float), scipy.sparse.csc_matrix(h), reference.field(64)(h))
    assert {Code.from_matrix(form, 64).fingerprint for form in forms} == {
        Code.from_matrix(h, 64).fingerprint
    }

    other = reference.field(64, 0x5B)
    code = Code.from_matrix(other(h), 64)
    assert code.polynomial == 0x5B
    assert not (other(h) @ other(code.encode(np.arange(code.k)))).any()


def test_leading_axes_are_kept_and_codes_pickle(code):
    messages = np.random.default_rng(0).integers(0, 16, (2, 3, code.k))
    codewords = pickle.loads(pickle.dumps(code)).encode(messages[:, ::-1])
    assert codewords.shape == (2, 3, code.n)
    assert np.array_equal(codewords[1, 0], code.encode(messages[1, 2]))
    assert code.encode(np.zeros((0, code.k), int)).shape == (0, code.n)


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda c: Code.named("eg-255"), "unknown code 'eg-255'.*eg-255-175"),
        (lambda c: Code.from_matrix([[1, 2, 3]], 5), "power of two"),
        (lambda c: Code.from_matrix([[1, 2, 3]], 512), "4 to 256"),
        (lambda c: Code.from_matrix([[1, 2, 4]], 4), r"H\[0, 2\] = 4 is out of range"),
        (lambda c: Code.from_matrix([[1, 2, 257]], 256), "257 is out of range"),
        (lambda c: Code.from_matrix([[1, -1, 2]], 4), "-1 is out of range"),
        (lambda c: Code.from_matrix([[1, 1.5, 2]], 4), "1.5 is out of range"),
        (lambda c: Code.from_matrix([1, 2, 3], 4), "shape"),
        (lambda c: Code.from_matrix([[0, 0, 0]], 4), "all zeros"),
        (lambda c: Code.from_matrix(np.eye(3), 4), "K = 0"),
        (lambda c: Code.from_matrix([[1, 2, 3]], 16, 0x1F), "0x1f is not a primitive"),
        (lambda c: Code.from_matrix(reference.field(16)([[1, 2]]), 32), "contradicts"),
        (lambda c: Code.from_matrix(scipy.sparse.coo_matrix((9, 10**8)), 4), "the limit is"),
        (lambda c: c.encode(np.zeros(174, int)), r"k=175\), not \(174,\)"),
        (lambda c: c.encode(np.arange(175)), r"messages\[16\] = 16 is out of range"),
        (lambda c: c.encode(np.full(175, 256)), "256 is out of range"),
        (lambda c: c.encode(np.full(175, np.nan)), "nan is out of range"),
    ],
)
def test_bad_input_names_its_cause(code, attempt, cause):
    with pytest.raises(ValueError, match=cause):
        attempt(code)
