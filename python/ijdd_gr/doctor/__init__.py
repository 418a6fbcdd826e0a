# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the faults of an installation. It uses only the standard library, and tries everything
else in child processes, since a broken extension can crash the interpreter that imports it."""
