# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's AWGN channel, for NumPy arrays."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ijdd_gr import _core
from ijdd_gr.arguments import as_samples, as_seed
from ijdd_gr.code import Code, require_code


def noise_variance(code: Code, ebn0_db: float, symbol_energy: float = 1.0) -> float:
    """N0 at a given Eb/N0, from Es/N0 = Eb/N0 * log2(q) * k / n."""
    require_code(code)
    return _core.noise_variance_at(ebn0_db, code.bits_per_symbol * code.rate, symbol_energy)


def add_noise(
    samples: ArrayLike, noise_variance: float, seed: int = 0, *, simd: str | None = None
) -> NDArray[np.complex64]:
    """The samples plus complex Gaussian noise of total variance N0."""
    if not 0 <= noise_variance < math.inf:
        raise ValueError(f"noise_variance must be finite and not negative, not {noise_variance}")
    array = as_samples(samples)
    noisy = _core.add_noise(array.ravel(), noise_variance, as_seed(seed), simd or "")
    return noisy.reshape(array.shape)
