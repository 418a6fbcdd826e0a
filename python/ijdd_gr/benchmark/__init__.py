# SPDX-License-Identifier: GPL-3.0-or-later
"""Speed measurements. Machines are noisy, so each section compares contestants within one run."""
