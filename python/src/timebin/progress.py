"""Shows how far long work is: as a line in a terminal, and as a bar in a notebook."""

import html
import sys
import time
from collections.abc import Callable
from typing import Any

#: Hears the share that is done, from 0 to 1 or None if that is unknown, and some words.
OnProgress = Callable[[float | None, str], object]

#: Seconds before anything shows, and between updates.
QUIET, REDRAW = 0.7, 0.1
BAR_WIDTH = 30


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return hasattr(ipython and ipython.get_ipython(), "kernel")


class Progress:
    """The progress of one command. It leaves nothing on the screen."""

    def __init__(self, command: str, wanted: bool | OnProgress) -> None:
        self._command = command
        self._start = time.monotonic()
        self._due = self._start + QUIET
        self._width = 0
        self._cell: Any = None
        self._show: OnProgress | None = None
        if callable(wanted):
            self._show = wanted
        elif wanted and _in_notebook():
            self._show = self._show_bar
        elif wanted and sys.stderr and sys.stderr.isatty():
            self._show = self._show_line

    def update(self, share: float | None, text: str = "") -> None:
        now = time.monotonic()
        if self._show and now >= self._due:
            self._due = now + REDRAW
            self._show(share, f"{self._command}, {now - self._start:.0f} s  {text.strip()}".strip())

    def close(self) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)
        if self._cell:
            self._cell.update({"text/plain": "", "text/html": ""}, raw=True)

    def _show_line(self, share: float | None, text: str) -> None:
        line = text if share is None else f"[{'#' * round(BAR_WIDTH * share):-<{BAR_WIDTH}}] {share:4.0%}  {text}"
        self._width = max(self._width, len(line))
        print(f"\r{line:{self._width}}", end="", file=sys.stderr, flush=True)

    def _show_bar(self, share: float | None, text: str) -> None:
        value = "" if share is None else f' value="{share:.3f}"'
        content = {"text/plain": text, "text/html": f"<progress{value}></progress> {html.escape(text)}"}
        if self._cell:
            self._cell.update(content, raw=True)
        else:
            self._cell = sys.modules["IPython.display"].display(content, raw=True, display_id=True)
