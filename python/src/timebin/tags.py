"""Time tags in memory."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import refusal
from .ticks import PICOSECOND, Time, parse_tick, tick_text

if TYPE_CHECKING:
    import pandas


def _array(name: str, values: ArrayLike) -> NDArray[Any]:
    if np.ma.isMaskedArray(values) and np.any(getattr(values, "mask", False)):
        raise refusal(name, "some are masked", "Leave those tags out of both arrays")
    if isinstance(values, Iterator):
        raise refusal(name, "this is an iterator", "Give one iterator of (times, channels) as tags=")
    try:
        return np.asarray(values)
    except ValueError:
        raise refusal(name, "they are no plain array", "Give one number for each tag") from None


@dataclass(init=False, eq=False, repr=False)
class Tags:
    """Tag i came on `channels[i]`, at `times[i]` ticks. One number in place of the channels serves for all tags.

    Indexing picks tags, as in `tags[tags.channels != 7]`. Arrays are not copied.
    """

    times: NDArray[Any]
    channels: NDArray[Any]
    #: In seconds. None leaves it to the function that takes the tags, or to the pipeline's `source.tick`.
    tick: float | None
    #: Whether they came from the simulator, which their report then says.
    simulated: bool

    def __init__(
        self, times: ArrayLike, channels: ArrayLike, tick: Time | None = None, *, simulated: bool = False
    ) -> None:
        self.times, self.channels = _array("times", times), _array("channels", channels)
        if self.times.ndim != 1:
            raise refusal("times", f"their shape is {self.times.shape}", "Give a flat array, with a time for each tag")
        if self.channels.ndim == 0:
            self.channels = np.broadcast_to(self.channels, self.times.shape)
        if self.channels.shape != self.times.shape:
            cause = f"their shape is {self.channels.shape}, but there are {len(self.times)} times"
            raise refusal("channels", cause, "Give a channel for each time")
        exact = parse_tick(tick)
        self.tick, self.simulated = float(exact) if exact else None, simulated

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, index: slice | NDArray[Any]) -> "Tags":
        if np.ndim(self.times[index]) == 0:
            raise TypeError("Tags take a slice or a mask. Single values are in .times and .channels.")
        return Tags(self.times[index], self.channels[index], self.tick, simulated=self.simulated)

    def __repr__(self) -> str:
        tick = parse_tick(self.tick)
        return f"<Tags: {len(self):,} times and channels, {f'in ticks of {tick_text(tick)}' if tick else 'no tick'}>"

    @property
    def seconds(self) -> NDArray[np.float64]:
        """The times since the earliest tag, for plots. Analyse `times`, which keep every digit."""
        if self.tick is None:
            raise refusal("tags", "they have no tick", 'Give one, as in Tags(times, channels, "1 ps")')
        return np.asarray((self.times - (self.times.min() if len(self) else 0)) * self.tick, np.float64)

    def to_pandas(self) -> "pandas.DataFrame":
        """A DataFrame whose column of times names their unit, so that timebin takes it back as it is."""
        import pandas

        tick = parse_tick(self.tick)
        name = "time" if not tick else "time_ps" if tick == PICOSECOND else f"time ({tick_text(tick)})"
        return pandas.DataFrame({name: self.times, "channel": self.channels})
