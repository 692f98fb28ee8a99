"""Shows how long work is getting on, in a terminal or a notebook."""

from __future__ import annotations

import os
import sys
import threading
import time
from collections.abc import Callable
from typing import Literal, Optional, Union

from ._arrays import brief
from ._incident import Callbacks

Progress = Union[Callable[[str, float], Optional[bool]], Literal[False], None]


def _is_watched() -> bool:
    """Whether a person sees standard error. A pool's workers would write over one another."""
    pools = sys.modules.get("multiprocessing")
    if sys.stderr is None or (pools and pools.parent_process()):
        return False
    if type(sys.stderr).__module__.startswith("ipykernel"):
        return True
    return bool(getattr(sys.stderr, "isatty", bool)()) and os.environ.get("TERM") != "dumb"


class _Line:
    """One line that is rewritten during the main thread's call, and taken away after it."""

    PATIENCE = 1.0  # the seconds of work that need no word
    WIDTH = 78

    def __init__(self) -> None:
        self._depth, self._next, self._is_shown = 0, 0.0, False

    def __enter__(self) -> None:
        if threading.current_thread() is threading.main_thread():
            if self._depth == 0:
                self._next = time.monotonic() + self.PATIENCE
            self._depth += 1

    def __exit__(self, *error: object) -> None:
        if threading.current_thread() is threading.main_thread():
            self._depth -= 1
            if self._is_shown:
                self._write("", end="\r")

    def _write(self, text: str, end: str = "") -> None:
        print(f"\r{text:<{self.WIDTH}}", end=end, file=sys.stderr, flush=True)
        self._is_shown = bool(text)

    def show(self, phase: str, fraction: float) -> None:
        if self._depth > 0 and phase and time.monotonic() > self._next:
            self._write(f"lipscat: {phase} {100 * fraction:.0f}%")
            self._next = time.monotonic() + self.PATIENCE / 5


progress_line = _Line()


def reporter(progress: Progress, held: Callbacks) -> object:
    """What the extension module is to call, if anything."""
    if progress is None and _is_watched():
        progress = progress_line.show
    if not progress:
        return None
    if not callable(progress):
        raise TypeError(
            f"progress is {brief(progress)}; it must be a function, or False for silence"
        )
    own = progress

    def goes_on(phase: str, fraction: float) -> bool:
        answer = own(phase, fraction)
        return answer is None or bool(answer)

    return held.lend(goes_on)
