# SPDX-License-Identifier: GPL-3.0-or-later
"""`ijdd` against a NumPy transcription of the paper."""

import functools

import numpy as np
import pytest

from core import reference
from ijdd_gr import Code, Constellation, Decoder, _core

PSK = Constellation(np.exp(2j * np.pi * np.arange(8) / 8))
SHUFFLED = Constellation(3 * np.random.default_rng(0).permutation(Constellation.qam(16).points) + 1)

# Each at an Eb/N0 where frames take several iterations: code, constellation, dB, frames, options.
CASES = {
    "eg-63-37": (lambda: Code.named("eg-63-37"), None, 6, 150, {}),
    "eg-255-175": (lambda: Code.named("eg-255-175"), None, 7.2, 100, {}),
    "eg-1023-781": (lambda: Code.named("eg-1023-781"), None, 9.8, 12, {}),
    "eg-4095-3367": (lambda: Code.named("eg-4095-3367"), None, 13.2, 2, {}),
    "options": (lambda: Code.named("eg-255-175"), None, 7.5, 40, {"radius": 1.1, "threshold": 5}),
    "few iterations": (lambda: Code.named("eg-255-175"), None, 7.8, 40, {"k_max": 4}),
    "8-PSK": (lambda: Code.named("eg-63-37"), PSK, 7, 60, {}),
    "own grid": (lambda: Code.named("eg-255-175"), SHUFFLED, 8, 30, {}),
    "blocks, GF(4)": (lambda: reference.array_code(4, 37, 7, 20), None, 4.5, 30, {}),
    "blocks, GF(128)": (lambda: reference.array_code(128, 23, 9, 20), None, 16, 20, {}),
    "irregular": (lambda: reference.random_code(32, 150, 233, [0, 3, 9, 20]), None, 13, 30, {}),
    "irregular, GF(256)": (lambda: reference.random_code(256, 100, 130, [6, 9]), None, 22, 20, {}),
}


@functools.cache
def by_the_paper(name):
    make_code, constellation, ebn0_db, frames, options = CASES[name]
    code = make_code()
    constellation = constellation or Constellation.qam(code.q)
    _, samples = reference.transmit(code, ebn0_db, frames, constellation=constellation)
    outcomes = [reference.paper_ijdd(code, constellation.points, y, **options) for y in samples]
    return code, constellation, samples, [np.array(field) for field in zip(*outcomes, strict=True)]


@pytest.mark.parametrize("name", CASES)
def test_it_agrees_with_the_paper_frame_by_frame(name, simd):
    code, constellation, samples, (words, converged, iterations, moved) = by_the_paper(name)
    assert converged.any()
    assert iterations.max() > 1
    options = dict(CASES[name][-1])
    decoder = Decoder(code, constellation, "ijdd", options.pop("k_max", 50), simd=simd, **options)
    result = decoder.decode(samples, corrected_samples=True)

    same = (result.codewords == words).all(1) & (result.iterations == iterations)
    same &= np.abs(result.corrected_samples - moved).max(1) < 1e-3
    assert np.array_equal(result.converged, converged)
    # A frame that fails can drive a sample right onto a boundary, where rounding decides.
    assert same[iterations < 12].all()
    assert same.mean() >= 0.9
    changed = (result.codewords != constellation.nearest(samples)).sum(1)
    assert np.array_equal(result.corrected_symbols, changed)


def test_the_word_error_rate_at_8_db_is_about_1e_3(code, qam):
    messages, samples = reference.transmit(code, 8, 40_000)
    result = Decoder(code, qam).decode(samples)
    wrong = (result.messages != messages).any(1)
    assert 20 <= wrong.sum() <= 60
    assert not result.converged[wrong].any()


def test_the_benchmarks_baseline_does_the_same_work(code, qam):
    _, samples = reference.transmit(code, 7.5, 200)
    result = Decoder(code, qam).decode(samples)
    same = (_core.decode_with_baseline(code, qam, samples) == result.codewords).all(1)
    assert same[result.converged].all()
    assert 180 < result.converged.sum() < 200
