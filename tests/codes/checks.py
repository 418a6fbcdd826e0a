# SPDX-License-Identifier: GPL-3.0-or-later
"""What any code should do, wherever it came from."""

import numpy as np

from ijdd_gr import Constellation, Decoder, add_noise, noise_variance


def random_codewords(code, frames):
    return code.encode(np.random.default_rng(1).integers(0, code.q, (frames, code.k)))


def satisfies_checks(code):
    """With shift-and-add arithmetic, which shares no table with the product."""
    rows, columns, values = code.entries()
    symbols = random_codewords(code, 1)[0, columns].astype(int)
    syndrome = np.zeros(code.checks, int)
    for bit in range(code.bits_per_symbol):
        np.bitwise_xor.at(syndrome, rows, symbols * (values >> bit & 1))
        symbols = (symbols << 1) ^ code.polynomial * (symbols >= code.q // 2)
    return not syndrome.any()


def through_noise(code, algorithm, frames, ebn0_db=None, above_capacity_db=None):
    """The symbols that QAM and noise spoil, and the words that are still wrong after decoding."""
    if ebn0_db is None:
        bits = code.bits_per_symbol * code.rate
        ebn0_db = 10 * np.log10((2**bits - 1) / bits) + above_capacity_db
    qam, codewords = Constellation.qam(code.q), random_codewords(code, frames)
    samples = add_noise(qam.map(codewords), noise_variance(code, ebn0_db), seed=1)
    decoded = Decoder(code, qam, algorithm).decode(samples).codewords
    return (qam.nearest(samples) != codewords).sum(), (decoded != codewords).any(axis=1).sum()
