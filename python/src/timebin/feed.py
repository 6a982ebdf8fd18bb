"""Hands streams of tags to the command line, through pipes or as files."""

import contextlib
import os
import selectors
import sys
from collections.abc import Callable
from pathlib import Path

from .blocks import Stream
from .errors import refusal
from .progress import REDRAW

#: Whether a child process can open a pipe by a name.
HAS_PIPES = sys.platform != "win32" and os.path.isdir("/dev/fd")
PIPE_BYTES = 2**20


def spool(streams: dict[Path, Stream], on_step: Callable[[], None]) -> None:
    """Writes streams to files. Two are written in turn, since two taggers cannot wait for each other."""
    waiting = list(streams.items())
    for start in range(0, len(waiting), 2):
        pending = {path: iter(stream) for path, stream in waiting[start : start + 2]}
        while pending:
            path = next(iter(pending))
            pieces = pending.pop(path)
            if (piece := next(pieces, None)) is not None:
                _append(path, piece)
                pending[path] = pieces
            on_step()


def _append(path: Path, piece: memoryview) -> None:
    try:
        with path.open("ab") as file:
            file.write(piece)
    except OSError as error:
        cause = f"the tags could not be kept on disk ({error.strerror})"
        raise refusal(str(path.parent), cause, "Set TMPDIR to a folder with room for them") from None


class Pipe:
    """A stream that the child process reads under the name `path`."""

    def __init__(self, path: Path, stream: Stream, cleanup: contextlib.ExitStack) -> None:
        ends = os.pipe()
        self.reader = cleanup.enter_context(os.fdopen(ends[0], "rb", buffering=0))
        self.writer = cleanup.enter_context(os.fdopen(ends[1], "wb", buffering=0))
        os.set_blocking(ends[1], False)
        if sys.platform == "linux":
            import fcntl

            with contextlib.suppress(OSError):
                fcntl.fcntl(ends[1], fcntl.F_SETPIPE_SZ, PIPE_BYTES)
        path.symlink_to(f"/dev/fd/{ends[0]}")
        self._pieces = iter(stream)
        self._rest: memoryview | None = memoryview(b"")

    def advance(self) -> bool:
        """Writes what fits. False once all is written, or the child has gone."""
        self._rest = self._rest or next(self._pieces, None)
        if self._rest is None:
            return False
        try:
            self._rest = self._rest[self.writer.write(self._rest) or 0 :]
        except BrokenPipeError:
            return False
        return True


def pump(pipes: list[Pipe], on_step: Callable[[], None]) -> None:
    """Fills whichever pipe has room, so the child may read them in any order. Iterators stay on the calling thread."""
    with selectors.DefaultSelector() as selector:
        for pipe in pipes:
            pipe.reader.close()
            selector.register(pipe.writer, selectors.EVENT_WRITE, pipe)
        while selector.get_map():
            for key, _ in selector.select(REDRAW):
                if not key.data.advance():
                    selector.unregister(key.fileobj)
                    key.data.writer.close()
            on_step()
