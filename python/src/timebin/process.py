"""One call of the command line, with its temporary files."""

import contextlib
import json
import os
import re
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterable
from pathlib import Path
from typing import IO, Any, Self

from . import feed
from .blocks import Stream
from .errors import TimebinError, refusal, warn
from .node import command_line
from .progress import REDRAW, OnProgress, Progress

REQUIREMENT_NOT_MET = 3
#: Seconds that an interrupted child gets to remove its half-written files.
GRACE = 2
#: Seconds after which the child's last word on its progress is out of date.
STALE = 2


def _stop(child: subprocess.Popen[bytes], pipes: list[feed.Pipe]) -> None:
    try:
        child.terminate()
        for pipe in pipes:
            pipe.writer.close()
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(GRACE)
    finally:
        child.kill()
        child.wait()


class Call:
    """Gathers what a command needs, and runs it. However the `with` block ends, no process or scratch file is left."""

    def __init__(self, command: str, progress: bool | OnProgress = False) -> None:
        self.command = command
        #: What the child reads on its standard input.
        self.input = ""
        #: Set where the command opens its tags more than once, which a pipe does not allow.
        self.rereads = False
        self._progress = Progress(command, progress)
        self._streams: dict[Path, Stream] = {}
        self._messages: list[str] = []
        self._status: tuple[float, float | None, str] = (0, None, "")

    def __enter__(self) -> Self:
        self._cleanup = contextlib.ExitStack()
        self.folder = Path(self._cleanup.enter_context(tempfile.TemporaryDirectory(prefix="timebin-"))).absolute()
        self._cleanup.callback(self._progress.close)
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def path_of(self, stream: Stream) -> str:
        """The name under which the child will find a stream."""
        path = self.folder / stream.name
        self._streams[path] = stream
        return str(path)

    def tidy(self, text: str) -> str:
        """Text in which temporary files are named like <alice>, so that the same call gives the same result."""
        parts = [re.escape(part) for part in re.split(r"[\\/]", str(self.folder))]
        folder = "|".join(r"[\\/]+".join(parts[i:]) for i in range(len(parts)))
        name = r"\.?([\w-]+(?:\.[\w-]+)*?)(?:\.timebin-[\w-]+\.tmp)?(?![\w-]|\.\w)"
        return re.sub(rf"(?:{folder})[\\/]+{name}", r"<\1>", text)

    def run(self, files: Iterable[str], flags: Iterable[str] = ()) -> Any:
        """The command's JSON. Its warnings become Python's."""
        command = [*command_line(), self.command, "--json", *flags, "--", *files]
        given, printed = self.folder / "input.json", self.folder / "output.json"
        given.write_bytes(self.input.encode(errors="backslashreplace"))
        pipes = self._open_streams()
        with given.open("rb") as stdin, printed.open("wb") as stdout:
            scratch = dict.fromkeys(["TMPDIR", "TEMP"], str(self.folder))
            child = subprocess.Popen(
                command,
                stdin=stdin,
                stdout=stdout,
                stderr=subprocess.PIPE,
                pass_fds=[pipe.reader.fileno() for pipe in pipes],
                env={**os.environ, **scratch, "TIMEBIN_PROGRESS": "json"},
            )
            self._cleanup.callback(_stop, child, pipes)
        listener = threading.Thread(target=self._listen, args=[child.stderr], daemon=True)
        listener.start()
        if pipes:
            feed.pump(pipes, self._show_progress)
        while listener.is_alive():
            listener.join(REDRAW)
            self._show_progress()
        return self._outcome(child.wait(), printed.read_text("utf-8"))

    def _open_streams(self) -> list[feed.Pipe]:
        if feed.HAS_PIPES and not self.rereads and len(self._streams) <= 2:
            return [feed.Pipe(path, stream, self._cleanup) for path, stream in self._streams.items()]
        feed.spool(self._streams, self._show_progress)
        self._streams = {}
        return []

    def _listen(self, stderr: IO[bytes]) -> None:
        with stderr:
            for raw in stderr:
                line = raw.decode(errors="replace").rstrip()
                if line.startswith("progress: {") and line.endswith("}"):
                    status = json.loads(line.removeprefix("progress: "))
                    self._status = (time.monotonic(), status["share"], status["text"])
                else:
                    self._messages.append(line)

    def _show_progress(self) -> None:
        heard, share, text = self._status
        if time.monotonic() - heard > STALE:
            share, text = None, ""
        if share is None and (streams := self._streams.values()):
            sent = sum(stream.sent for stream in streams)
            totals = [stream.total for stream in streams if stream.total]
            share = sent / sum(totals) if len(totals) == len(streams) and sent < sum(totals) else None
            text = f"{sent:,} tags"
        self._progress.update(share, text)

    def _outcome(self, status: int, printed: str) -> Any:
        lines = [line.removeprefix("error: ") for line in self._messages if line.startswith("error: ")]
        # A dict is one line of standard input.
        errors = [re.sub(r"^-(, line \d+)?: ", "pipeline: ", self.tidy(line)) for line in lines]
        if status not in (0, REQUIREMENT_NOT_MET):
            if errors:
                raise TimebinError("\n".join(errors))
            ending = f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"
            cause = " ".join([f"the command line {ending}", *self._messages[-20:]])
            raise refusal(self.command, cause, "Check that there is enough memory, and else report this as a bug")
        data = json.loads(self.tidy(printed) if self.folder.name in printed else printed)
        for warning in data.get("warnings", []):
            warn(warning["code"], warning["message"])
        for message in errors:
            warn("requirement", message)
        return data
