"""timebin's own tag format, in which tags pass between Python and the command line. docs/formats.md lays it out."""

import struct
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .chunks import SHAPES, checked, is_chunk
from .errors import refusal
from .tags import Tags

MAGIC = b"\x89timebin-tags/1"
#: The magic, whether the tags are simulated, and the tick in seconds or 0.
HEADER = struct.Struct("<15s?d")
#: The count of tags, the bytes in each time, and the time from which the steps start.
BLOCK = struct.Struct("<IIq")
#: The most that the format allows in a block.
BLOCK_TAGS = 2**17


def _body_size(count: int, width: int) -> int:
    return -(-count * (width + 2) // 8) * 8


def _block(times: NDArray[np.int64], channels: NDArray[Any]) -> memoryview:
    """Tags as 32-bit steps where those fit, and else as 64-bit times."""
    count, first = len(times), int(times[0])
    steps = times[1:] - times[:-1]
    # Near the ends of the 64-bit range, a long step could wrap around and look short.
    is_narrow = abs(first) < 2**62 and -(2**31) <= steps.min(initial=0) <= steps.max(initial=0) < 2**31
    width = 4 if is_narrow else 8
    block = np.empty(BLOCK.size + _body_size(count, width), np.uint8)
    block[-8:] = 0
    BLOCK.pack_into(block.data, 0, count, width, first if is_narrow else 0)
    values = np.frombuffer(block.data, f"<i{width}", count, BLOCK.size)
    if is_narrow:
        values[0], values[1:] = 0, steps
    else:
        values[:] = times
    np.frombuffer(block.data, "<i2", count, BLOCK.size + width * count)[:] = channels
    return block.data


class Stream:
    """Tags in memory, or an iterator of chunks, as bytes. Nothing is taken from the iterator before it is needed."""

    def __init__(self, name: str, given: Any, tick: Fraction | None) -> None:
        self.name, self._given, self._tick = name, given, tick
        self.sent = 0
        #: How many tags there are, where that is known.
        self.total: int | None = None

    def _chunks(self) -> Iterator[tuple[str, Any]]:
        if is_chunk(self._given) or hasattr(self._given, "dtype"):
            return iter([(self.name, self._given)])
        if not hasattr(self._given, "__iter__"):
            raise refusal(self.name, f"this {type(self._given).__name__} holds no tags", SHAPES)
        return ((f"{self.name}, chunk {i}", chunk) for i, chunk in enumerate(self._given))

    def __iter__(self) -> Iterator[memoryview]:
        """The end mark comes only after the last chunk, so tags that break off never pass for a whole recording."""
        tick = None
        for place, given in self._chunks():
            times, channels, own = checked(place, given, self._tick)
            if given is self._given:
                self.total = len(times)
            if len(times) == 0:
                # A silent tagger must not keep the other one, or an interrupt, waiting.
                yield memoryview(b"")
            elif self.sent == 0:
                tick = own
                yield memoryview(HEADER.pack(MAGIC, isinstance(given, Tags) and given.simulated, float(tick or 0)))
            elif own != tick:
                raise refusal(place, "its times differ in unit or type from those before", "Give all chunks alike")
            for start in range(0, len(times), BLOCK_TAGS):
                part = slice(start, start + BLOCK_TAGS)
                self.sent += len(times[part])
                yield _block(times[part], channels[part])
        if self.sent == 0:
            raise refusal(self.name, "there are no tags", "Check the arrays. An iterator can be read only once")
        yield memoryview(BLOCK.pack(0, 0, self.sent))


def read_blocks(path: Path) -> Tags:
    """A file that the command line has just written. It uses 64-bit times only."""
    with path.open("rb") as file:
        _, simulated, tick = HEADER.unpack(file.read(HEADER.size))
        file.seek(-BLOCK.size, 2)
        *_, total = BLOCK.unpack(file.read(BLOCK.size))
        times, channels = np.empty(total, "<i8"), np.empty(total, "<i2")
        start, position = 0, HEADER.size
        while start < total:
            file.seek(position)
            count, width, _ = BLOCK.unpack(file.read(BLOCK.size))
            file.readinto(times[start : start + count].data)
            file.readinto(channels[start : start + count].data)
            start, position = start + count, position + BLOCK.size + _body_size(count, width)
    return Tags(times, channels, tick, simulated=simulated)
