"""The commands that work on tags or on a model. The package's own help says what their arguments may be."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Unpack

from .arguments import File, Reading, flags_of, overrides, path_text, refuse_unknown
from .errors import refusal
from .pipelines import Pipeline, pipeline_file
from .process import Call
from .progress import OnProgress
from .results import Correlation, Distillation, Findings, Result, Sweep
from .sources import WAYS, Given, GivenFiles, Source, tag_files, tick_of
from .ticks import Time

Settings = Mapping[str, Any] | None
OTHER_SOURCES = ("source.simulate", "source.clicks", "source.histogram")


def _analyse(call: Call, pipeline: Pipeline, tags: Source | None, given: Given, set: Settings, **options: Any) -> Any:
    refuse_unknown(call.command, given, Given)
    files = tag_files(call, tags, given)
    first = pipeline_file(call, pipeline, has_tags=bool(files), tick=given.get("tick"))
    source: dict[str, Any] = {"source.tick": tick} if (tick := tick_of(given)) else {}
    # Paths in an override would count from the pipeline's file.
    keyed = {key: [os.path.abspath(path) for path in paths] for key, paths in files.items() if key}
    if keyed:
        source |= {"source.tags": keyed, **dict.fromkeys(OTHER_SOURCES)}
    flags = [*overrides(set), *overrides(source), *flags_of(**options)]
    call.rereads |= any(flag.startswith("--set=runs") for flag in flags)
    data = call.run([first, *files.get("", [])], flags)
    read = {entry["name"] for entry in data["provenance"]["inputs"]}
    if any(call.tidy(path) not in read for paths in keyed.values() for path in paths):
        raise refusal(
            "pipeline", "its runs name their own tags, so those given were not used", "Put them into the runs"
        )
    return data


def run(
    pipeline: Pipeline,
    tags: Source | None = None,
    *,
    set: Settings = None,
    out: File | None = None,
    threads: int | None = None,
    progress: bool | OnProgress = True,
    **given: Unpack[Given],
) -> Result:
    """Bounds the key rate and the entanglement.

    Tags replace the pipeline's source. Give them as `tags`, as `times=` and `channels=`, or as `alice=` and `bob=`,
    with `tick=` if they state no unit. A `require` that is not met gives a warning, and shows in `requirements`.
    """
    with Call("run", progress) as call:
        return Result(_analyse(call, pipeline, tags, given, set, out=out, threads=threads))


def scan(
    pipeline: Pipeline,
    tags: Source | None = None,
    *,
    set: Settings = None,
    out: File | None = None,
    threads: int | None = None,
    progress: bool | OnProgress = True,
    **given: Unpack[Given],
) -> Sweep:
    """Tries the framings under the pipeline's `sweep.over` on the tags, in one pass. It takes what `run` does."""
    with Call("scan", progress) as call:
        return Sweep(_analyse(call, pipeline, tags, given, set, out=out, threads=threads))


def distil(
    pipeline: Pipeline,
    tags: Source | None = None,
    *,
    out: File,
    force: bool = False,
    set: Settings = None,
    threads: int | None = None,
    progress: bool | OnProgress = True,
    **given: Unpack[Given],
) -> Distillation:
    """Makes the key, and writes it into the folder `out`. `force` replaces a key there. It takes what `run` does."""
    with Call("distil", progress) as call:
        call.rereads = True
        data = _analyse(call, pipeline, tags, given, set, out=out, force=force, threads=threads)
    return Distillation(data).with_keys(Path(path_text(out)))


def predict(
    pipeline: Pipeline, *, set: Settings = None, out: File | None = None, progress: bool | OnProgress = True
) -> Result:
    """The figures and the noise budget of the pipeline's model."""
    with Call("predict", progress) as call:
        return Result(call.run([pipeline_file(call, pipeline)], [*overrides(set), *flags_of(out=out)]))


def sweep(
    pipeline: Pipeline, *, set: Settings = None, out: File | None = None, progress: bool | OnProgress = True
) -> Sweep:
    """Predicts over the ranges under the pipeline's `sweep`, and optimises what that names."""
    with Call("sweep", progress) as call:
        return Sweep(call.run([pipeline_file(call, pipeline)], [*overrides(set), *flags_of(out=out)]))


def _examine(call: Call, tags: Source | None, given: GivenFiles, **options: Any) -> Any:
    refuse_unknown(call.command, given, GivenFiles)
    files = tag_files(call, tags, given)
    if not files:
        raise refusal(call.command, "there are no tags", WAYS)
    if any(key and len(paths) > 1 for key, paths in files.items()):
        raise refusal(call.command, "it takes one file for each party", "Give the first part of each")
    reading = {name: value for name, value in given.items() if name in Reading.__annotations__}
    flags = flags_of(**reading, **options, tick=tick_of(given))
    return call.run([path for paths in files.values() for path in paths], flags)


def correlate(
    tags: Source | None = None,
    *,
    start: int | None = None,
    stop: int | None = None,
    bin: Time | None = None,
    range: Time | None = None,
    offset: Time | None = None,
    out: File | None = None,
    progress: bool | OnProgress = True,
    **given: Unpack[GivenFiles],
) -> Correlation:
    """Histograms the time differences between channels, and measures the peaks.

    Without `start` and `stop` it takes every pair of channels. With two taggers, starts are Alice's and stops Bob's.
    `range` is how far to look to each side of `offset`. What is left out is chosen from the peaks.
    """
    with Call("correlate", progress) as call:
        folder = call.folder if out is None else Path(path_text(out))
        data = _examine(call, tags, given, start=start, stop=stop, bin=bin, range=range, offset=offset, out=folder)
        return Correlation(data).with_page(folder / "histogram.html")


def init(
    tags: Source | None = None,
    *,
    offset: Time | None = None,
    drift: str | float | None = None,
    within: Time | None = None,
    out: File | None = None,
    force: bool = False,
    progress: bool | OnProgress = True,
    **given: Unpack[GivenFiles],
) -> Findings:
    """Finds the channels, roles and delays in the tags, and makes a pipeline of them.

    `offset`, `drift` and `within` say what is known of Bob's clock. `out` is a file for the pipeline, which `force`
    replaces. Tags from memory are not kept, so give them again with the pipeline.
    """
    with Call("init", progress) as call:
        call.rereads = True
        file = call.folder / "found" / "timebin.yaml" if out is None else Path(path_text(out))
        data = _examine(call, tags, given, offset=offset, drift=drift, within=within, out=file, force=force)
        text = call.tidy(file.read_text("utf-8"))
        file.write_text(text, "utf-8")
    return Findings({**data, "files": [] if out is None else data["files"], "text": text})
