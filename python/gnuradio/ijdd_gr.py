# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes ``from gnuradio import ijdd_gr`` give the very same module as ``import ijdd_gr``."""

import sys

import ijdd_gr

sys.modules[__name__] = ijdd_gr
