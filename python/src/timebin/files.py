"""Tags from a file or from the simulator, and results that were stored."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, Unpack, overload

from .arguments import File, Reading, flags_of, overrides, path_text, refuse_unknown
from .blocks import read_blocks
from .errors import refusal, warn
from .pipelines import Pipeline, pipeline_file
from .process import Call
from .progress import OnProgress
from .records import Record
from .results import Distillation, Result, Sweep
from .sources import PARTIES, tick_of
from .tags import Tags
from .ticks import Time


def read(
    path: File, *, tick: Time | None = None, progress: bool | OnProgress = True, **reading: Unpack[Reading]
) -> Tags:
    """Any tag file as arrays: int64 `times` in the order of the file, int16 `channels`, and the `tick` in seconds.

    The times keep the file's own tick, so they are exact. If that is under 0.1 ps, they are whole picoseconds.
    """
    refuse_unknown("read", reading, Reading)
    with Call("convert", progress) as call:
        copy = call.folder / "copy.tags"
        call.run([path_text(path), str(copy)], flags_of(**reading, tick=tick_of({"tick": tick})))
        return read_blocks(copy)


@overload
def simulate(
    pipeline: Pipeline,
    *,
    per_party: Literal[False] = False,
    set: Mapping[str, Any] | None = None,
    progress: bool | OnProgress = True,
) -> Tags | Any: ...
@overload
def simulate(
    pipeline: Pipeline,
    *,
    per_party: Literal[True],
    set: Mapping[str, Any] | None = None,
    progress: bool | OnProgress = True,
) -> dict[str, Tags] | Any: ...
@overload
def simulate(
    pipeline: Pipeline,
    *,
    out: File,
    out_bob: File | None = None,
    set: Mapping[str, Any] | None = None,
    progress: bool | OnProgress = True,
) -> Record: ...
def simulate(
    pipeline: Pipeline,
    *,
    per_party: bool = False,
    out: File | None = None,
    out_bob: File | None = None,
    set: Mapping[str, Any] | None = None,
    progress: bool | OnProgress = True,
) -> Any:
    """The tags of the pipeline's model, for as long as `source.simulate.duration` says.

    They come as `Tags`, or `per_party` as `{"alice": …, "bob": …}`; for several `runs`, as a list of those. With `out`,
    and perhaps `out_bob`, they go to files in the format of the extension, and a record names the `files`.
    """
    if (per_party and out is not None) or (out_bob is not None and out is None):
        raise refusal("simulate", "these keywords do not go together", "Give per_party=, or out=, or out= and out_bob=")
    with Call("simulate", progress) as call:
        alice, bob = (call.folder / f"{party}.tags" for party in PARTIES)
        flags = flags_of(out=alice if out is None else out, out_bob=bob if per_party else out_bob)
        data = call.run([pipeline_file(call, pipeline)], [*overrides(set), *flags])
        if out is not None:
            return Record(data)
        made = [read_blocks(call.folder / name.strip("<>")) for name in data["files"]]
    runs = [dict(zip(PARTIES, made[i : i + 2], strict=True)) for i in range(0, len(made), 2)] if per_party else made
    return runs if len(runs) > 1 else runs[0]


def load(path: File) -> Result | Sweep:
    """A stored result.json, scan.json or sweep.json. Its warnings are given again."""
    remedy = "Give a result.json, scan.json or sweep.json that timebin wrote"
    try:
        data = json.loads(Path(path_text(path)).read_bytes())
    except (OSError, ValueError) as error:
        raise refusal(path_text(path), f"it cannot be read ({getattr(error, 'strerror', error)})", remedy) from None
    if not isinstance(data, dict) or data.get("format") not in ("timebin-result/1", "timebin-sweep/1"):
        raise refusal(path_text(path), "it is no result", remedy)
    for warning in data.get("warnings", []):
        warn(warning["code"], warning["message"])
    if "distilled" in data:
        return Distillation(data).with_keys(Path(path_text(path)).parent)
    return Sweep(data) if "rows" in data else Result(data)
