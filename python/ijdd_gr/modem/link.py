# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets to samples and back, for NumPy arrays."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ijdd_gr import _modem
from ijdd_gr.arguments import as_integer, as_samples
from ijdd_gr.code import Code, require_code
from ijdd_gr.constellation import as_constellation
from ijdd_gr.decoder import decoder_options

Samples = NDArray[np.complex64]

# Short enough to answer Ctrl-C.
_SAMPLES_PER_CALL = 1 << 20


class Packet(NamedTuple):
    """A frame whose header could be read."""

    data: bytes
    """Empty unless ``metadata["status"]`` is "good"."""
    metadata: dict[str, Any]
    symbols: Samples
    """The synchronised data symbols."""


class Transmitter:
    """Makes the same samples as `packet_tx` in burst mode."""

    def __init__(self, code: Code, constellation: Any, samples_per_symbol: int = 4) -> None:
        require_code(code)
        self._transmitter = _modem.Transmitter(
            code,
            as_constellation(constellation),
            as_integer(samples_per_symbol, "samples_per_symbol"),
        )
        self.packets_sent = 0

    def burst(self, packet: bytes) -> Samples:
        """The samples of the next packet, of 1 to 65,535 bytes. Bursts may follow with no gap."""
        samples = self._transmitter.burst(bytes(memoryview(packet)), self.packets_sent % 2**16)
        self.packets_sent += 1
        return samples


class Receiver:
    """The receiver of `packet_rx`, with the same parameters. ``options`` are those of `Decoder`."""

    def __init__(
        self,
        code: Code,
        constellation: Any,
        samples_per_symbol: float = 4,
        algorithm: str = "auto",
        max_iterations: int = 50,
        sample_rate: float = 0,
        bounded_effort: bool = True,
        **options: Any,
    ) -> None:
        require_code(code)
        self._receiver = _modem.Receiver(
            code,
            as_constellation(constellation),
            samples_per_symbol,
            decoder_options(algorithm, max_iterations, bounded_effort=bounded_effort, **options),
            sample_rate,
        )
        if warning := self._receiver.warning():
            warnings.warn(warning, stacklevel=2)

    def receive(self, samples: ArrayLike) -> list[Packet]:
        """Takes the next samples of a stream, and gives the packets, good or not, that they end."""
        array = as_samples(samples)
        if array.ndim != 1:
            raise ValueError(f"samples must be one-dimensional, not of the shape {array.shape}")
        return [
            Packet(*packet)
            for start in range(0, len(array), _SAMPLES_PER_CALL)
            for packet in self._receiver.push(array[start : start + _SAMPLES_PER_CALL])
        ]

    def finish(self) -> list[Packet]:
        """Gives up the packet in progress, if any, because the stream has ended."""
        return [Packet(*packet) for packet in self._receiver.finish()]

    @property
    def counters(self) -> dict[str, int]:
        """Packets "good", "failed", "missed" and "mismatched", and "headers_failed"."""
        return self._receiver.counters()
