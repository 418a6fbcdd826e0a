# SPDX-License-Identifier: GPL-3.0-or-later
"""Live figures on standard error, which leaves standard output to the data."""

import time

from rich.console import Console
from rich.live import Live
from rich.text import Text


class StatusLine:
    """Figures that change in place on a terminal; in a log, a new line every two seconds."""

    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet
        self._console = Console(stderr=True, soft_wrap=False)
        self._live = Live(
            console=self._console, auto_refresh=False, transient=True, redirect_stdout=False
        )
        self._in_place = self._console.is_interactive and not quiet
        self._interval = 0.2 if self._in_place else 2
        self._shown_at = time.monotonic()

    def __enter__(self) -> "StatusLine":
        if self._in_place:
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._live.stop()

    def due(self) -> bool:
        return not self._quiet and time.monotonic() - self._shown_at >= self._interval

    def show(self, figures: str) -> None:
        self._shown_at = time.monotonic()
        if self._in_place:
            self._live.update(Text(figures.replace(" | ", "\n")), refresh=True)
        else:
            self.say(figures)

    def say(self, text: str) -> None:
        if not self._quiet:
            self._console.print(Text(text), soft_wrap=True)

    def complain(self, text: str) -> None:
        self._console.print(Text(f"ijdd: {text}"), soft_wrap=True)
