# SPDX-License-Identifier: GPL-3.0-or-later
"""Monte Carlo error rates on the AWGN channel."""

from ijdd_gr.simulation.files import load_results, save_results
from ijdd_gr.simulation.point import Point
from ijdd_gr.simulation.sweep import simulate

__all__ = ["Point", "load_results", "save_results", "simulate"]
