# SPDX-License-Identifier: GPL-3.0-or-later
"""What every algorithm has in common."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import ijdd_gr
from core import reference
from ijdd_gr import Code, Constellation, Decoder


@pytest.fixture(params=Decoder.algorithms())
def algorithm(request):
    return request.param


def spoiled(frame, value):
    return np.where(np.arange(len(frame)) == 100, value, frame)


def test_bad_frames_never_pass_and_harm_no_others(code, qam, algorithm, simd):
    messages, (good, other) = reference.transmit(code, 10, 2)
    corner = np.full(code.n, qam.points[0])
    bad = [
        *(good * turn for turn in (0, 1e-9, -1, 1j, -1j, np.exp(0.785j), 1e4, 1e25)),
        *(np.concatenate([good, other])[late:][: code.n] for late in (1, 2, 128, 254)),
        *(spoiled(good, value) for value in (np.nan, np.inf, -np.inf, 1e30, 1e4j)),
        *(np.full(code.n, value + 0j) for value in (np.nan, np.inf, -np.inf, -1e38)),
        *(corner * gain for gain in (20, -1)),
    ]
    frames = np.array([[frame, good] for frame in bad])
    result = Decoder(code, qam, algorithm, 4, simd=simd).decode(frames, corrected_samples=True)
    assert not result.converged[:, 0].any()
    assert result.converged[:, 1].all()
    assert (result.messages[:, 1] == messages[0]).all()
    assert result.codewords.max() < code.q
    assert np.isfinite(result.corrected_samples).all()


def test_silence_fails_even_where_it_slices_to_the_zero_word(code, algorithm):
    points = np.roll(Constellation.qam(16).points, -5)
    decoder = Decoder(code, points, algorithm, 4)
    assert decoder.decode(np.full(code.n, points[0])).converged
    assert not decoder.decode(np.full(code.n, 1e-4 * points[0])).converged


@pytest.mark.parametrize("known", [False, True], ids=["estimated", "known"])
@pytest.mark.parametrize("name", ["eg-63-37", "eg-255-175"])
def test_from_minus_10_db_to_no_noise(name, algorithm, known):
    code = Code.named(name)
    decoder = Decoder(code, Constellation.qam(code.q), algorithm, 8)
    for ebn0_db in (-10, -3, 11, 20, 40, 60, np.inf):
        messages, samples = reference.transmit(code, ebn0_db, 4)
        if algorithm != "ijdd":
            samples[:, 5] *= -1  # Or the first decisions would do, and nothing be tested.
        result = decoder.decode(samples, reference.n0_at(code, ebn0_db) if known else None)
        right = (result.messages == messages).all(1)
        assert np.array_equal(right, np.full(4, ebn0_db > 0))
        assert np.array_equal(result.converged, right)
        assert np.isfinite(result.snr_db).all()


@pytest.mark.parametrize("ebn0_db", [-5, 2, 5, 7, 8, 30])
@pytest.mark.parametrize("name", ["eg-255-175", "eg-1023-781"])
def test_the_snr_estimate_holds_in_failed_frames_too(name, ebn0_db):
    code = Code.named(name)
    _, samples = reference.transmit(code, ebn0_db, 100)
    snr_db = Decoder(code, Constellation.qam(code.q), max_iterations=8).decode(samples).snr_db
    assert np.median(snr_db) == pytest.approx(
        -10 * np.log10(reference.n0_at(code, ebn0_db)), abs=0.4
    )


def test_shapes_and_threads_change_nothing(code, qam):
    _, samples = reference.transmit(code, 7, 600)
    decoder = Decoder(code, qam)
    whole = decoder.decode(samples)
    assert decoder.decode(samples[0]).converged.shape == ()
    assert decoder.decode(samples[:0]).messages.shape == (0, code.k)
    stacked = decoder.decode(np.asfortranarray(samples.reshape(20, 30, -1), complex), threads=3)
    assert np.array_equal(stacked.codewords.reshape(600, -1), whole.codewords)
    with ThreadPoolExecutor(4) as pool:
        for shared in pool.map(decoder.decode, [samples] * 4):
            assert np.array_equal(shared.codewords, whole.codewords)


FRAME = np.zeros(255, complex)


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda c, m: Decoder(c, Constellation.qam(32)), r"32 points.*GF\(16\)"),
        (lambda c, m: Decoder(m, c), "code must be a Code"),
        (lambda c, m: Decoder(c), "needs a constellation"),
        (lambda c, m: Decoder(c, m, "spa"), "unknown algorithm 'spa'.*qspa"),
        (lambda c, m: Decoder(c, m, max_iterations=0), "max_iterations must be from 1"),
        (lambda c, m: Decoder(c, m, max_iterations=2.5), "whole number"),
        (lambda c, m: Decoder(c, m, radius=np.nan), "radius"),
        (lambda c, m: Decoder(c, m, threshold=-1), "threshold"),
        (lambda c, m: Decoder(c, m, "qspa", schedule="serial"), "unknown schedule"),
        (lambda c, m: Decoder(c, m, "qspa", scaling=2), "scaling"),
        (lambda c, m: Decoder(c, m, "ems", list_size=1), "list_size"),
        (lambda c, m: Decoder(c, m, simd="mmx"), "'mmx' is not available.*plain"),
        (lambda c, m: Decoder(c, m).decode(FRAME[1:]), r"n=255\), not \(254,\)"),
        (lambda c, m: Decoder(c, m).decode(FRAME.real), "must be complex"),
        (lambda c, m: Decoder(c, m).decode(FRAME, -1), "noise_variance"),
        (lambda c, m: Decoder(c, m).decode(FRAME, [1, 2]), "noise_variance"),
        (lambda c, m: Decoder(c, m).decode(FRAME, threads=0), "threads"),
        (lambda c, m: Decoder(c, m).decode_log_likelihoods(np.eye(255, 16)), "works on samples"),
        (lambda c, m: Decoder(c, m, "ems").decode_log_likelihoods(np.eye(16)), "n=255, q=16"),
        (lambda c, m: Decoder(c, None, "qspa").decode(FRAME), "no constellation"),
    ],
)
def test_bad_input_names_its_cause(code, qam, attempt, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        attempt(code, qam)


def test_the_environment_can_force_a_target(code, qam, monkeypatch):
    monkeypatch.delenv("IJDD_SIMD", raising=False)
    assert Decoder(code, qam).simd == ijdd_gr.simd_targets()[0]
    monkeypatch.setenv("IJDD_SIMD", "plain")
    assert Decoder(code, qam).simd == "plain"


def test_both_imports_give_one_module_and_numpy_users_need_no_gnu_radio():
    script = """
import sys, ijdd_gr
ijdd_gr.Decoder(ijdd_gr.Code.named("eg-63-37"), ijdd_gr.Constellation.qam(8))
assert not {"gnuradio", "galois", "scipy"} & set(sys.modules)
from gnuradio import ijdd_gr as other
assert other is ijdd_gr and all(hasattr(other, name) for name in other.__all__)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("name", ["core_test", "blocks_test"])
def test_the_cpp_tests_pass(name):
    program = Path(os.environ["IJDD_BUILD_DIR"], "tests", "cpp", name)
    done = subprocess.run([program], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_a_short_code_finds_no_frames_in_garbage_yet_keeps_its_true_ones(algorithm):
    code, qam = Code.named("eg-63-37"), Constellation.qam(8)
    decoder = Decoder(code, qam, algorithm, 20)
    _, good = reference.transmit(code, 14, 200)
    noise = ijdd_gr.add_noise(np.zeros_like(good), 1)
    for garbage in (-good, 1j * good, np.roll(good, 3, 1), noise):
        assert not decoder.decode(garbage).converged.any()

    messages, weak = reference.transmit(code, 5, 500)
    result = decoder.decode(weak)
    right = (result.codewords == code.encode(messages)).all(1)
    assert result.converged[right].mean() > 0.99
