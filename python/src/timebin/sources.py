"""Where a call's tags come from, as the files that the command line reads."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypedDict

from numpy.typing import ArrayLike

from .arguments import File, Reading, is_path, path_text
from .blocks import Stream
from .chunks import is_chunk
from .errors import refusal
from .process import Call
from .tags import Tags
from .ticks import Time, parse_tick, tick_text

#: A path, tags in memory, an iterator of chunks, or a list of those.
Source = File | Tags | Iterable[Any]

PARTIES = ("alice", "bob")
WAYS = "Give tags=, or times= and channels=, or alice= and bob="


class Given(TypedDict, total=False):
    """Other ways to give tags, and the unit of those that state none."""

    times: ArrayLike | None
    channels: ArrayLike | None
    alice: Source | None
    bob: Source | None
    tick: Time | None


class GivenFiles(Given, Reading, total=False):
    """For commands without a pipeline, which could say how to read the files."""


def _is_keyed(source: object) -> bool:
    """Whether this has the tags of each party, or the files of each channel."""
    if not isinstance(source, Mapping) or not source:
        return False
    firsts = [item[0] if isinstance(item, list) and item else item for item in source.values()]
    are_channels = all(str(key).removeprefix("-").isdecimal() for key in source) and all(map(is_path, firsts))
    return are_channels or not set(PARTIES).isdisjoint(source)


def _files(call: Call, name: str, source: Any, tick: Time | None) -> list[str]:
    parts = source if isinstance(source, list | tuple) and not is_chunk(source) else [source]
    if not parts:
        raise refusal(name, "the list is empty", "Check the pattern that the files were looked for by")
    return [
        path_text(part)
        if is_path(part)
        else call.path_of(Stream(f"{name}-{i + 1}" if len(parts) > 1 else name, part, parse_tick(tick)))
        for i, part in enumerate(parts)
    ]


def files_of(call: Call, source: Any, tick: Time | None, prefix: str = "") -> dict[str, list[str]]:
    """The files that hold some tags: under "" those of one tagger, or else by party or channel."""
    if not _is_keyed(source):
        return {"": _files(call, f"{prefix}tags", source, tick)}
    if not set(PARTIES).isdisjoint(source) and set(source) != set(PARTIES):
        raise refusal("tags", f"the keys are {list(source)}", 'Give "alice" and "bob"')
    if isinstance(source.get("alice"), Iterator) and source["alice"] is source["bob"]:
        raise refusal("tags", "Alice and Bob share one iterator", "Give one tagger's chunks as tags=")
    keys = sorted(source, key=lambda key: PARTIES.index(key) if key in PARTIES else int(key))
    return {str(key): _files(call, f"{prefix}{key}", source[key], tick) for key in keys}


def tag_files(call: Call, tags: Source | None, given: Given) -> dict[str, list[str]]:
    """The same for a function's arguments. It is empty if they give no tags."""
    times, channels, alice, bob = given.get("times"), given.get("channels"), given.get("alice"), given.get("bob")
    if (times is None) != (channels is None):
        raise refusal(call.command, "times= and channels= go together", "Give both")
    if (alice is None) != (bob is None):
        raise refusal(call.command, "alice= and bob= go together", "Give both, or one tagger's tags as tags=")
    if sum(way is not None for way in (tags, times, alice)) > 1:
        raise refusal(call.command, "the tags are given twice", WAYS)
    if times is not None and channels is not None:
        tags = Tags(times, channels)
    elif alice is not None:
        tags = {"alice": alice, "bob": bob}
    return {} if tags is None else files_of(call, tags, given.get("tick"))


def tick_of(given: Given) -> str | None:
    tick = parse_tick(given.get("tick"))
    return tick_text(tick) if tick else None
