# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a compiled Qt example until it has done its work, and prints what its link panel shows.

Usage: run_example.py SCRIPT UNTIL [the script's options]. UNTIL is a Python expression on `graph`,
or "end" for a flowgraph that ends by itself.
"""

import runpy
import sys
import threading

from PyQt5 import QtCore, QtWidgets


def main():
    script, until = sys.argv[1:3]
    sys.argv = [script, *sys.argv[3:]]
    module = runpy.run_path(script)
    example = module["main"].__defaults__[0]

    class Watched(example):
        def start(self, *arguments):
            super().start(*arguments)
            self.waiter = threading.Thread(target=self.wait, daemon=True)
            if until == "end":
                self.waiter.start()
            self.watch = QtCore.QTimer()
            self.watch.timeout.connect(self.quit_if_done)
            self.watch.start(20)

        def quit_if_done(self):
            if not self.waiter.is_alive() if until == "end" else eval(until, {"graph": self}):
                self.watch.stop()
                if hasattr(self, "panel"):
                    self.panel.refresh()
                    labels = self.panel.widget.findChildren(QtWidgets.QLabel)
                    print(*(label.text() for label in labels))
                self.close()

    module["main"](Watched)


main()
