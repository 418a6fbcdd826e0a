# SPDX-License-Identifier: GPL-3.0-or-later
"""How good the link is, in the words that `ijdd rx` and the Qt panel show."""

from collections.abc import Mapping
from typing import Any

# Label, metadata key and format. Of two rows with one label, the first that is known is shown.
_MEASUREMENTS = (
    ("SNR", "snr_db", "{:.1f} dB"),
    ("EVM", "evm_percent", "{:.1f}%"),
    ("offset", "frequency_offset_hz", "{:+,.0f} Hz"),
    ("offset", "frequency_offset", "{:+.2%} of Rs"),
    ("level", "level_db", "{:.1f} dBFS"),
    ("iterations", "iterations", "{}"),
)
LABELS = tuple(dict.fromkeys(label for label, _, _ in _MEASUREMENTS))


def measurements(report: Mapping[str, Any]) -> dict[str, str]:
    """Return the figures of one packet, by their labels."""
    texts: dict[str, str] = {}
    for label, key, template in _MEASUREMENTS:
        if key in report:
            texts.setdefault(label, template.format(report[key]))
    return texts
