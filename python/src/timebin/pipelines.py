"""A pipeline, as the command line's first argument."""

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .arguments import File, path_text, plain
from .errors import refusal
from .process import Call
from .records import Record
from .results import Findings
from .sources import files_of
from .ticks import Time

Pipeline = File | Mapping[str, Any]

LONGEST_FILE = 2**22


def _may_have_runs(path: Path) -> bool:
    """A wrong yes only costs a copy of the tags. A file that cannot be read is left to the command line to refuse."""
    try:
        text = path.read_bytes() if path.is_file() and path.stat().st_size < LONGEST_FILE else b""
    except OSError:
        return False
    # Without its zeros, UTF-16 reads as ASCII.
    return re.search(rb"runs\W?\s*:", text.replace(b"\0", b"")) is not None


def _with_files(call: Call, source: Any, tick: Time | None, prefix: str) -> Any:
    """A source or a run, with files in place of any tags in memory."""
    if not isinstance(source, Mapping) or isinstance(source, Record) or source.get("tags") is None:
        return source
    files = files_of(call, source["tags"], tick, prefix)
    return {**source, "tags": files.get("", files)}


def pipeline_file(call: Call, pipeline: Pipeline, *, has_tags: bool = False, tick: Time | None = None) -> str:
    """A dict goes through standard input, so that its paths count from the current folder.

    Runs may share their tags, and each then opens them anew.
    """
    if isinstance(pipeline, str | os.PathLike):
        call.rereads |= _may_have_runs(Path(path_text(pipeline)))
        return path_text(pipeline)
    if not isinstance(pipeline, Mapping):
        cause = f"this {type(pipeline).__name__} is neither a dict nor a path"
        raise refusal("pipeline", cause, "Give the pipeline first, and then the tags; timebin.init makes one")
    content = dict(pipeline.pipeline if isinstance(pipeline, Findings) else pipeline)
    source, runs = content.get("source"), content.get("runs")
    if source is not None:
        content["source"] = _with_files(call, source, tick, "source-")
    if isinstance(runs, list | tuple):
        content["runs"] = [_with_files(call, run, tick, f"run-{i + 1}-") for i, run in enumerate(runs)]
        call.rereads = True
    has_files = has_tags or (isinstance(source, Mapping) and not {"tags", "clicks", "histogram"}.isdisjoint(source))
    if runs is not None or not has_files or call.command in ("predict", "sweep"):
        # It would else be named after standard input.
        content.setdefault("name", "pipeline")
    call.input = json.dumps(plain(content, "pipeline"), ensure_ascii=False)
    return "-"
