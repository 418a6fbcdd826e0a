# SPDX-License-Identifier: GPL-3.0-or-later
from codes.checks import satisfies_checks, through_noise
from ijdd_gr import Code
from ijdd_gr.cli import main

FINGERPRINT = 0xAAA91585


def test_it_never_changes():
    code = Code.named("peg-255-175")
    assert (code.q, code.n, code.k, code.fingerprint) == (16, 255, 175, FINGERPRINT)
    assert code.info_positions.tolist() == list(range(175))
    assert satisfies_checks(code)


def test_the_documented_command_makes_it(tmp_path):
    command = (
        "code make peg --length 255 --message-length 175 --column-weight 2:86,3:8,8:6 --seed 1"
    )
    assert main([*command.split(), "--output", str(tmp_path / "h")]) == 0
    assert Code.load(tmp_path / "h").fingerprint == FINGERPRINT


def test_word_error_rate_is_below_1e_3_at_5_6_db():
    _, wrong_words = through_noise(Code.named("peg-255-175"), "auto", frames=15_000, ebn0_db=5.6)
    assert wrong_words < 15
