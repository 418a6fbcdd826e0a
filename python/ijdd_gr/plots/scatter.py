# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's picture of the signal space before and after decoding."""

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray


def scatter_figure(
    received: NDArray[np.complex64], corrected: NDArray[np.complex64], title: str
) -> Figure:
    figure = Figure(figsize=(9, 5.2), layout="constrained")
    limit = 1.05 * float(np.abs(received.view(np.float32)).max(initial=1))
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    for panel, samples, name in zip(
        panels, (received, corrected), ("Received", "Corrected"), strict=True
    ):
        panel.plot(samples.real.ravel(), samples.imag.ravel(), ".", markersize=2, alpha=0.5)
        panel.set(title=name, xlabel="In-phase", aspect="equal")
        panel.set(xlim=(-limit, limit), ylim=(-limit, limit))
    panels[0].set_ylabel("Quadrature")
    figure.suptitle(title, parse_math=False)
    return figure
