"""Takes tags in the shapes in which people hold them, and checks them."""

import re
from collections.abc import Mapping
from fractions import Fraction
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .errors import refusal, warn
from .tables import column_names
from .tags import Tags
from .ticks import UNITS, agreed, parse_tick, whole_ticks

MOST_CHANNEL = 32_767
TIME_COLUMN = re.compile(
    rf"(?i:t|times?|timestamps?|tags?|time_?tags?)(?:[ _/(\[]+((?:[\d.]+ ?)?)({'|'.join(UNITS)})[)\]]?)?"
)
CHANNEL_COLUMN = re.compile(r"(?i:ch|chan|channels?|detectors?)")
#: Columns that change what the times mean, unless they are all 0.
TELLING = {"pulse", "nsync", "nanotimes", "dtime", "type", "overflow_types", "missed", "missed_events"}
SHAPES = "Give a path, Tags, (times, channels), a DataFrame, {channel: times}, or an iterator of chunks"

#: In longer arrays, only one tag in `STRIDE` is looked at to see whether they need merging.
LONG, STRIDE = 2**24, 2**12


class Chunk(NamedTuple):
    """Tags that are known to be sound. The channels are whole numbers of any type."""

    times: NDArray[np.int64]
    channels: NDArray[Any]
    tick: Fraction | None


def is_pair(given: object) -> bool:
    """Whether this is (times, channels)."""
    if not isinstance(given, tuple | list) or len(given) != 2 or isinstance(given[0], Tags):
        return False
    if isinstance(given[0], tuple | list):
        return all(isinstance(value, int | float | np.number) for value in given[0][:1])
    return hasattr(given[0], "dtype") and column_names(given[0]) is None


def is_chunk(given: object) -> bool:
    return isinstance(given, Tags) or is_pair(given) or column_names(given) is not None


def _from_columns(place: str, table: Any, names: list[Any]) -> Tags:
    times = [(name, match) for name in names if (match := TIME_COLUMN.fullmatch(str(name).strip()))]
    channels = [name for name in names if CHANNEL_COLUMN.fullmatch(str(name).strip())]
    if len(times) != 1 or len(channels) != 1:
        cause = f"the columns {names} are not one of times and one of channels"
        raise refusal(place, cause, 'Name them "time" or "time_ps" and "channel", or give times= and channels=')
    [(time, unit)], [channel] = times, channels
    others = [name for name in names if name not in (time, channel)]
    for name in others:
        if str(name).lower() in TELLING and np.any(np.asarray(table[name]) != 0):
            cause = f"the column {name!r} changes what the times mean"
            raise refusal(place, cause, "Save the table as Parquet or .npy, and give that file")
    if others:
        warn("unused-column", f"{place}: the columns {others} were not used. Leave them out if that is right.")
    return Tags(table[time], table[channel], f"{unit[1] or 1} {unit[2]}" if unit[2] else None)


def _check_channels(place: str, channels: NDArray[Any]) -> None:
    if channels.dtype.kind not in "biuf":
        cause = f"the channels are of type {channels.dtype}, and not numbers"
        raise refusal(place, cause, 'Number them, as in frame["channel"].map({"alice": 1, "bob": 4})')
    if channels.dtype.kind != "f" and channels.dtype.itemsize == 1:
        return
    is_whole = channels.dtype.kind != "f" or (channels == np.floor(channels)).all()
    if not (is_whole and -MOST_CHANNEL <= float(channels.min()) <= float(channels.max()) <= MOST_CHANNEL):
        numbers = channels.astype(np.float64)
        at = np.argmin((np.abs(numbers) <= MOST_CHANNEL) & (numbers == np.floor(numbers)))
        cause = f"the channel {channels[at]} is not a whole number within ±{MOST_CHANNEL}"
        raise refusal(f"{place}, tag {at}", cause, "Check that the times come first, and the channels second")


def _merged(chunk: Chunk) -> Chunk:
    order = np.argsort(chunk.times, kind="stable")
    return Chunk(chunk.times[order], chunk.channels[order], chunk.tick)


def _in_order(place: str, chunk: Chunk) -> Chunk:
    """Merges channels that are each in order. Nothing else is sorted, as that would lay a clock's laps over each other.

    The command line then treats any steps back as it does in a file.
    """
    sample = np.append(chunk.times[::STRIDE], chunk.times[-1]) if len(chunk.times) > LONG else chunk.times
    if not (sample[1:] < sample[:-1]).any():
        return chunk
    order = np.argsort(chunk.channels.astype(np.int16), kind="stable")
    times, channels = chunk.times[order], chunk.channels[order]
    falls = np.count_nonzero((times[1:] < times[:-1]) & (channels[1:] == channels[:-1]))
    if falls > max(2, len(times) / 4):
        cause = f"the times are not in order: {falls:,} of {len(times):,} lie before the last one on their channel"
        raise refusal(place, cause, "If the clock neither wraps nor restarts, sort both arrays by np.argsort(times)")
    return chunk if falls else _merged(chunk)


def _from_channels(place: str, given: Mapping[int, Any], tick: Fraction | None) -> Chunk:
    """Each channel's times, merged."""
    parts = [checked(f"{place}, channel {name}", Tags(times, name), tick) for name, times in given.items()]
    parts = [part for part in parts if len(part.times)] or parts
    for times, channels, _ in parts:
        if (falls := times[1:] < times[:-1]).any():
            remedy = "If the clock neither wraps nor restarts, use np.sort"
            raise refusal(f"{place}, channel {channels[0]}, tag {falls.argmax() + 1}", "its time runs backward", remedy)
    if len({part.tick for part in parts}) > 1:
        raise refusal(place, "the channels' times are of different types", "Give them all as int64, in one unit")
    all_times, all_channels, ticks = zip(*parts, strict=True)
    return _merged(Chunk(np.concatenate(all_times), np.concatenate(all_channels), ticks[0]))


def checked(place: str, given: Any, tick: Fraction | None) -> Chunk:
    """Tags in memory as a chunk. `place` names them in messages."""
    if isinstance(given, Mapping) and given and all(isinstance(name, Integral) for name in given):
        return _from_channels(place, given, tick)
    if isinstance(given, Tags):
        tags = given
    elif is_pair(given):
        tags = Tags(*given)
    elif (names := column_names(given)) is not None:
        tags = _from_columns(place, given, names)
    else:
        raise refusal(place, f"this {type(given).__name__} does not hold both times and channels", SHAPES)
    tick = agreed(place, parse_tick(tags.tick), tick)
    if len(tags) == 0:
        return Chunk(np.empty(0, np.int64), np.empty(0, np.int16), tick)
    _check_channels(place, tags.channels)
    times, tick = whole_ticks(place, tags.times, tick)
    return _in_order(place, Chunk(times, tags.channels, tick))
