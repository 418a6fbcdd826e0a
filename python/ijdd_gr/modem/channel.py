# SPDX-License-Identifier: GPL-3.0-or-later
"""A simulated radio channel, for the benchmark and the tests."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ijdd_gr.modem.link import Samples

_INTERPOLATOR_TAPS = 16
_INTERPOLATOR_PHASES = 1024


@dataclass(frozen=True)
class Channel:
    """Impairments in the order that they apply. Times are in symbols, levels against the signal.

    Noise is set by the power that arrives, echo included, so an echo is neither gain nor loss.
    """

    esn0_db: float = np.inf
    transmitter_imbalance: complex = 0
    carrier_leak: complex = 0
    echo: complex = 0
    echo_delay: float = 0
    delay: float = 0
    clock_ppm: float = 0
    """Positive if the transmitter's clock is fast."""
    frequency: float = 0
    """In symbol rates."""
    phase: float = 0
    phase_noise_degrees: float = 0
    """The RMS step of a random walk, per symbol."""
    receiver_imbalance: complex = 0
    """The image's amplitude: y = x + imbalance * conj(x)."""
    dc: complex = 0
    level_db: float = 0
    """The signal's power, where 0 dB is magnitude 1."""

    def apply(self, burst: Samples, samples_per_symbol: float, rng: np.random.Generator) -> Samples:
        """Return `burst` as it is received, longer by its delay."""
        x = burst + self.transmitter_imbalance * burst.conj()
        x = x + self.carrier_leak * _rms_of_burst(burst, samples_per_symbol)
        delay = self.delay * samples_per_symbol
        times = (np.arange(len(x) + int(delay) + 1) - delay) * (1 + 1e-6 * self.clock_ppm)
        y = interpolate(x, times)
        if self.echo:
            y = y + self.echo * interpolate(x, times - self.echo_delay * samples_per_symbol)
        y = y / _rms_of_burst(y, samples_per_symbol)

        turn = np.full(len(y), 2 * np.pi * self.frequency / samples_per_symbol)
        if self.phase_noise_degrees:
            step = np.radians(self.phase_noise_degrees) / np.sqrt(samples_per_symbol)
            turn += rng.normal(0, step, len(y))
        y = y * np.exp(1j * (self.phase + np.cumsum(turn)))
        y = y + noise(len(y), samples_per_symbol * 10 ** (-self.esn0_db / 10), rng)
        y = y + self.receiver_imbalance * y.conj() + self.dc
        return np.asarray(y * 10 ** (self.level_db / 20), np.complex64)


def offsets(esn0_db: float, rng: np.random.Generator) -> Channel:
    """Draw any delay, phase and level across 60 dB, a carrier within 10% and a clock 50 ppm off."""
    return Channel(
        esn0_db=esn0_db,
        delay=rng.uniform(0, 64),
        clock_ppm=rng.choice([-50, 50]),
        frequency=rng.choice([-0.1, 0.1, rng.uniform(-0.1, 0.1)]),
        phase=rng.uniform(0, 2 * np.pi),
        level_db=rng.uniform(-66, -6),
    )


def impairments(esn0_db: float, rng: np.random.Generator) -> Channel:
    """Draw `offsets`, and add an echo, DC, IQ imbalance and phase noise."""

    def of_any_phase(decibels: float) -> complex:
        return complex(10 ** (decibels / 20) * np.exp(2j * np.pi * rng.random()))

    return replace(
        offsets(esn0_db, rng),
        echo=of_any_phase(-12),
        echo_delay=rng.choice([1, 2, rng.uniform(0, 2)]),
        dc=of_any_phase(-14),
        receiver_imbalance=imbalance(gain_db=0.5, phase_degrees=3),
        phase_noise_degrees=0.3,
    )


def imbalance(gain_db: float, phase_degrees: float) -> complex:
    """Return the image that a mismatch between the I and Q paths leaves."""
    mismatch = 10 ** (gain_db / 20) * np.exp(1j * np.radians(phase_degrees))
    return complex((1 - mismatch) / (1 + mismatch))


def noise(count: int, power: float, rng: np.random.Generator) -> Samples:
    """Return complex white Gaussian noise."""
    parts = rng.standard_normal(2 * count, dtype=np.float32) * np.float32(np.sqrt(power / 2))
    return parts.view(np.complex64)


def interpolate(samples: NDArray[Any], times: NDArray[np.float64]) -> Samples:
    """Return the band-limited signal at `times`, in samples; it is zero outside `samples`."""
    padded = np.pad(samples.astype(np.complex64), _INTERPOLATOR_TAPS)
    windows = np.lib.stride_tricks.sliding_window_view(padded, _INTERPOLATOR_TAPS)
    ticks = np.round(times * _INTERPOLATOR_PHASES).astype(np.int64)
    whole, phase = np.divmod(ticks, _INTERPOLATOR_PHASES)
    first = np.clip(whole + _INTERPOLATOR_TAPS // 2 + 1, 0, len(windows) - 1)
    # In pieces that stay in the cache.
    pieces = (slice(start, start + 512) for start in range(0, len(times), 512))
    return np.concatenate(
        [np.einsum("ij,ij->i", windows[first[i]], _interpolator()[phase[i]]) for i in pieces]
    )


@cache
def _interpolator() -> Samples:
    half = _INTERPOLATOR_TAPS // 2
    fractions = np.arange(_INTERPOLATOR_PHASES)[:, None] / _INTERPOLATOR_PHASES
    distance = np.arange(1 - half, half + 1) - fractions
    kaiser = np.i0(7 * np.sqrt(1 - (distance / half) ** 2)) / np.i0(7)
    return np.asarray(np.sinc(distance) * kaiser, np.complex64)


def _rms_of_burst(burst: NDArray[Any], samples_per_symbol: float) -> float:
    """Leave out the quiet ends, which would make the signal seem weaker than it is."""
    margin = min(int(96 * samples_per_symbol), len(burst) // 4)
    return float(np.sqrt(np.mean(np.abs(burst[margin:-margin]) ** 2)))
