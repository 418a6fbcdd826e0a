# SPDX-License-Identifier: GPL-3.0-or-later
"""`ijdd demo`, `simulate`, `paper` and `bench`."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

from ijdd_gr import load_results, simd_targets
from ijdd_gr.cli import main


@pytest.fixture
def ijdd(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    return lambda line: (main(shlex.split(line)), "".join(capfd.readouterr()))


def has_ink(path):
    return np.mean(imread(path)[..., :3].min(-1) < 0.7) > 0.01


def test_the_demo_needs_no_arguments(ijdd):
    status, text = ijdd("demo")
    assert status == 0
    assert re.search(r"before decoding +[1-9].*\nafter decoding +0 +0 +0\n", text)
    assert all(part in text for part in ("Mb/s", "SIMD target", "came back whole"))
    assert has_ink("ijdd-demo.png")


@pytest.mark.parametrize(
    ("code", "size"), [("eg-63-37", 1), ("eg-1023-781", 50_001), ("peg-255-175", 9000)]
)
def test_the_demo_returns_any_file(ijdd, code, size):
    data = np.random.default_rng(0).bytes(size)
    Path("a $file$").write_bytes(data)
    assert ijdd(f"demo 'a $file$' --code {code} --output back")[0] == 0
    assert Path("back").read_bytes() == data


def test_the_demo_admits_damage(ijdd):
    status, text = ijdd("demo --ebn0 6")
    assert status == 1
    assert "DAMAGED" in text


def test_simulate_writes_a_table_files_and_a_plot(ijdd):
    status, text = ijdd(
        "simulate --code eg-63-37 eg-255-175 --algorithm ijdd qspa --schedule layered "
        "--ebn0 5:0.5:6 12 --max-word-errors 10 --max-frames 500 --output r.json --csv r.csv "
        "--plot r.png"
    )
    points = load_results("r.json")
    assert status == 0
    assert points == load_results("r.csv")
    assert [point.ebn0_db for point in points] == [5, 5.5, 6, 12] * 4
    assert "eg-255-175, 16-QAM, qspa, schedule=layered" in text
    assert f"{points[0].wer:.2e} (10)" in text
    assert has_ink("r.png")


def test_paper_draws_every_figure(ijdd):
    assert ijdd("paper --effort 1e-4 --output figures")[0] == 0
    figures = list(Path("figures").glob("*.png"))
    assert len(figures) == 5
    assert all(map(has_ink, figures))


def test_bench_reports_every_target_and_rival(ijdd):
    status, text = ijdd("bench --seconds 0.01")
    assert status == 0
    rivals = ("scalar baseline", "constellation_decoder_cb", r"gr-fec, binary \S+")
    for name in (*simd_targets(), *rivals):
        assert re.search(rf"^  {name} +\d+\.\d+ ", text, re.MULTILINE)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("demo missing", "missing: No such file"),
        ("demo empty", "is empty"),
        ("demo .", "Is a directory"),
        ("demo empty --output empty", "would destroy it"),
        ("demo --code eg-1", "eg-255-175"),
        ("demo --ebn0 nan", "Eb/N0 must be"),
        ("simulate --ebn0 8:1:5", "START:STEP:STOP"),
        ("simulate --ebn0 0:1e-9:5", "START:STEP:STOP"),
        ("simulate --ebn0 8 --plot r.doc", "must end in .png"),
        ("simulate --ebn0 8 --algorithm auto --radius 1", "no effect on auto"),
        ("simulate --ebn0 8 --radius inf", "must be finite"),
        ("demo --plot nowhere/a.png", "does not exist"),
        ("bench fastest", "unknown section"),
    ],
)
def test_bad_input_names_its_cause(ijdd, line, cause):
    Path("empty").touch()
    status, text = ijdd(line)
    assert status == 2
    assert cause in text
