# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the modem. Run ``python -m ijdd_gr.modem.benchmark``."""
