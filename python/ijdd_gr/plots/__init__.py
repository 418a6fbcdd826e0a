# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures. They use matplotlib without pyplot, so they need no display and keep no state."""
