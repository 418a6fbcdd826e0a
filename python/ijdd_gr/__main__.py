# SPDX-License-Identifier: GPL-3.0-or-later
import sys

from ijdd_gr.cli import main

if __name__ == "__main__":
    sys.exit(main())
