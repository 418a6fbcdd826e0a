# SPDX-License-Identifier: GPL-3.0-or-later
"""From a matrix file to a running flowgraph, through GRC and through the command."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from ijdd_gr import Code, peg
from ijdd_gr.cli import main

ROOT = Path(__file__).parents[2]


@pytest.fixture
def matrix_file(tmp_path):
    """Its name needs quoting, and it states neither its field nor its convention."""
    path = tmp_path / 'Jo\'s "best" code.csv'
    peg(60, 30, 16).save(path, coefficients="exponent")
    return path


def test_the_grc_variable_offers_every_named_code():
    definition = yaml.safe_load((ROOT / "grc/ijdd_gr_code.block.yml").read_text())
    (name,) = (each for each in definition["parameters"] if each["id"] == "name")
    assert name["options"] == Code.names()


def test_the_grc_variable_takes_a_file(tmp_path, matrix_file):
    graph = yaml.safe_load((ROOT / "examples/ijdd_file_loopback.grc").read_text())
    blocks = {block["id"]: block["parameters"] for block in graph["blocks"]}
    blocks["ijdd_gr_decoder_cb"]["algorithm"] = "qspa"

    def grcc(**settings):
        blocks["ijdd_gr_code"].update(source="file", path=str(matrix_file), **settings)
        (tmp_path / "graph.grc").write_text(yaml.safe_dump(graph))
        command = ["grcc", "-o", tmp_path, tmp_path / "graph.grc"]
        environment = os.environ | {"HOME": str(tmp_path)}
        return subprocess.run(command, capture_output=True, text=True, env=environment, check=False)

    refused = grcc(coefficients="'exponent'")
    assert refused.returncode != 0
    assert "does not state its field" in refused.stdout + refused.stderr

    assert grcc(q="16").returncode == 0
    files = ["--input-file", matrix_file, "--output-file", tmp_path / "received"]
    subprocess.run([sys.executable, tmp_path / "ijdd_file_loopback.py", *files], check=True)
    assert (tmp_path / "received").read_bytes().startswith(matrix_file.read_bytes())


def test_a_command_takes_a_file(tmp_path, matrix_file, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = ["--code", matrix_file.name, "--field", "16", "--coefficients", "exponent"]
    assert main(["demo", matrix_file.name, *code, "--output", "received"]) == 0
    assert Path("received").read_bytes() == matrix_file.read_bytes()
