# SPDX-License-Identifier: GPL-3.0-or-later
"""What a simulated curve is compared with: the uncoded error rate, and capacity."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq
from scipy.special import logsumexp, ndtr

from ijdd_gr.constellation import Constellation


def uncoded_error_rates(
    q: int, modulation: str, ebn0_db: ArrayLike
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The bit and the GF(q) symbol error rates without a code."""
    ebn0 = 10 ** (np.atleast_1d(np.asarray(ebn0_db, float)) / 10)
    bits = q.bit_length() - 1
    if modulation == "bpsk":
        ber = ndtr(-np.sqrt(2 * ebn0))
        return ber, -np.expm1(bits * np.log1p(-ber))

    # Small cells whose edges hold every decision boundary, but for a cross's short diagonals.
    qam = Constellation.qam(q)
    step = qam.min_distance / 8
    reach = round(float(np.abs(qam.points.real).max()) / step) + 16
    edges = step * np.arange(-reach, reach + 1.0)
    middles = (edges[1:] + edges[:-1]) / 2
    wrong_bits = qam.nearest(middles[:, None] + 1j * middles) ^ np.arange(q)[:, None, None]
    bit_errors = sum((wrong_bits >> bit) & 1 for bit in range(bits))
    edges[[0, -1]] = -np.inf, np.inf

    rates = []
    for sigma in np.sqrt(0.5 / (bits * ebn0)):
        across, up = (
            _cell_chances(edges, axis, sigma) for axis in (qam.points.real, qam.points.imag)
        )
        chances = across[:, :, None] * up[:, None, :] / q
        rates.append((np.sum(chances * bit_errors) / bits, np.sum(chances * (wrong_bits > 0))))
    ber, ser = np.transpose(rates)
    return ber, ser


def _cell_chances(
    edges: NDArray[np.float64], centres: NDArray[np.float32], sigma: float
) -> NDArray[np.float64]:
    """From the nearer tail, where the difference of two probabilities keeps its digits."""
    z = (edges - centres[:, None]) / sigma
    return np.where(z[:, :-1] > 0, -np.diff(ndtr(-z)), np.diff(ndtr(z)))


def capacity_limit_db(q: int, modulation: str, rate: float) -> float:
    """The Eb/N0 at which equally likely points of the modulation carry this code rate."""
    points = np.array([-1, 1], complex) if modulation == "bpsk" else Constellation.qam(q).points
    bits = math.log2(len(points))
    nodes, weights = np.polynomial.hermite.hermgauss(16 if q > 64 else 24)
    noise = (nodes[:, None] + 1j * nodes).ravel()
    weight = np.outer(weights, weights).ravel() / np.pi

    def spare_bits(ebn0_db: float) -> float:
        amplitude = math.sqrt(rate * bits * 10 ** (ebn0_db / 10))
        doubt = 0.0
        for sent in points:
            others = np.abs(amplitude * (sent - points) + noise[:, None]) ** 2
            doubt += weight @ (logsumexp(-others, axis=1) + np.abs(noise) ** 2)
        return bits - doubt / len(points) / math.log(2) - rate * bits

    return float(brentq(spare_bits, -1.6, 40, xtol=1e-3))
