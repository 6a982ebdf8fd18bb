"""Tags from memory are read exactly, or refused."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow
import pytest
from conftest import PAIRS, counted, make_pairs, merged
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import timebin
from timebin import Tags, TimebinError, TimebinWarning
from timebin.blocks import Stream
from timebin.ticks import whole_ticks

ALICE, BOB = make_pairs()
T, C = merged(ALICE, BOB)
PS = {"tick": "1 ps"}
#: Whole numbers of frames, beyond what a float can hold.
LATE = 10_000 * 2**48

SHAPES = {
    "keywords": {"times": T, "channels": C, **PS},
    "a pair": {"tags": (T, C), "tick": 1e-12},
    "lists": {"times": T.tolist(), "channels": C.tolist(), **PS},
    "past 2⁵³, unsigned": {"tags": Tags((T + LATE).astype(np.uint64), C.astype(np.uint8), "1 ps")},
    "negative": {"tags": Tags(T - LATE, C.astype(float), np.float32(1e-12))},
    "big-endian and strided": {"tags": Tags(np.repeat(T, 2).astype(">u8")[::2], C.astype(">i2"), "1ps")},
    "floats in seconds": {"times": T / 1e12, "channels": C, "tick": "1 s"},
    "whole floats": {"times": T.astype(float), "channels": C, **PS},
    "a finer tick": {"times": 4 * T, "channels": C, "tick": "0.25 ps"},
    "durations": {"times": T.astype("timedelta64[ps]"), "channels": C},
    "one channel after another": {"times": np.r_[BOB, ALICE], "channels": np.repeat([2, 1], len(BOB)), **PS},
    "by channel": {"tags": {np.int64(1): ALICE, 2: BOB, 3: []}, **PS},
    "a DataFrame": {"tags": pd.DataFrame({"channel": pd.Categorical(C), "time_ps": pd.array(T + LATE, "Int64")})},
    "a unit in brackets": {"tags": pd.DataFrame({"Time (ns)": T / 1000, "ch": C})},
    "its own DataFrame": {"tags": Tags(2 * T, C, "0.5 ps").to_pandas()},
    "a structured array": {"tags": np.rec.fromarrays([T, C], names="timestamp,channel"), **PS},
    "an Arrow table": {"tags": pyarrow.table({"time_ps": T, "channel": C})},
    "a list of parts": {"tags": [(T[i : i + 9000], C[i : i + 9000]) for i in range(0, len(T), 9000)], **PS},
    "two taggers with a tick each": {"alice": Tags(ALICE, 1, "1 ps"), "bob": Tags(10 * BOB, 2, "100 fs")},
    "the pipeline's tick": {"times": T, "channels": C, "set": {"source.tick": "1 ps"}},
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_counts_of_the_definition(shape):
    with pytest.warns(TimebinWarning) as caught:
        result = timebin.run(PAIRS, **SHAPES[shape])
    assert result.clicks.cc.tolist() == counted(ALICE, BOB)
    assert result.provenance.tags.total == len(T)
    assert {warning.message.code for warning in caught} <= {"no-tsup", "jitter"}


def changed(array, value, dtype=None):
    copy = array.astype(dtype or array.dtype)
    copy[77] = value
    return copy


FAULTS = [
    ((T.astype(np.float32), C), PS, "lost digits: as float32"),
    (((T + LATE).astype(float), C), PS, "lost digits: as float64.* 512 ps"),
    ((T / 1e12 + 1.7e9, C), {"tick": "1 s"}, "lost digits"),
    ((T * 1.0, C), {"tick": "1 s"}, "do not fit into 64-bit"),
    ((T / 1e12, C), {}, "fractions, and no tick"),
    ((changed(T, np.nan, float), C), PS, "tag 77: its time is missing"),
    ((changed(T.astype("m8[ns]"), np.timedelta64("NaT", "ns")), C), {}, "tag 77: its time is missing"),
    ((changed(T, -5).astype(np.uint64), C), PS, "tag 77: its time is 2⁶³ or more"),
    (([2**70, 2**70 + 1], [1, 2]), PS, "of type object"),
    ((T.astype(str), C), PS, "not numbers"),
    ((np.ma.masked_equal(T, T[5]), C), PS, "masked"),
    ((T, C[:-1]), PS, "but there are 40000 times"),
    ((T[:, None], C), PS, "flat array"),
    ((C, T), PS, "times come first"),
    ((T, changed(C, 65_537)), PS, "tag 77: the channel 65537"),
    ((T, changed(C, 40_000, np.uint16)), PS, "tag 77: the channel 40000"),
    ((T, changed(C, 1.5, float)), PS, "tag 77: the channel 1.5"),
    ((T, changed(C, np.nan, float)), PS, "tag 77: the channel nan"),
    ((T, np.where(C == 1, "a", "b")), PS, "Number them"),
    ((T[::-1], C[::-1]), PS, "not in order"),
    ((np.random.default_rng(1).permutation(T), C), PS, "not in order"),
    ({1: changed(ALICE, 0), 2: BOB}, PS, "channel 1, tag 77: its time runs backward"),
    ((T[:0], C[:0]), PS, "there are no tags"),
    ([], PS, "the list is empty"),
    (T, PS, "does not hold both times and channels"),
    (5, PS, "holds no tags"),
    ((T, C), {}, '<tags>: .* does not state its time unit.*tick="1 ps"'),
    ((T, C), {"tick": "1 parsec"}, "tick: '1 parsec' is no time"),
    ((T, C), {"tick": 12}, "is no time from"),
    (Tags(T, C, "1 ps"), {"tick": "1 ns"}, "given as 1 ps and as 1000 ps"),
    (pd.DataFrame({"time_ns": T, "channel": C}), PS, "given as 1000 ps and as 1 ps"),
    (pd.DataFrame({"a": T, "b": C}), PS, "are not one of times and one of channels"),
    (pd.DataFrame({"time": T, "channel": C, "pulse": C}), PS, "changes what the times mean"),
    (pd.DataFrame({"time": pd.array([1, None], "Int64"), "channel": [1, 2]}), PS, "missing|of type object"),
    (((T + 10**12).astype(np.float32).astype(np.int64), C), PS, "have lost digits"),
    ((T, C), {"times": T, "channels": C}, "given twice"),
    (None, {"times": iter([T]), "channels": iter([C])}, "Give one iterator"),
    (None, {"times": T}, "go together"),
    (None, {"alice": (T, C)}, "go together"),
]


@pytest.mark.parametrize(("tags", "keywords", "message"), FAULTS, ids=[fault[2] for fault in FAULTS])
def test_a_fault_is_named(tags, keywords, message):
    with pytest.raises(TimebinError, match=message):
        timebin.run(PAIRS, tags, **keywords)


def test_a_counter_that_wraps_is_unwrapped_and_not_sorted():
    with pytest.warns(TimebinWarning) as caught:
        result = timebin.run(PAIRS, times=T.astype(np.uint32), channels=C, **PS)
    assert "counter-wraps" in [warning.message.code for warning in caught]
    assert result.clicks.cc.tolist() == counted(ALICE, BOB)


def test_an_unused_column_is_named():
    with pytest.warns(TimebinWarning) as caught:
        timebin.run(PAIRS, pd.DataFrame({"time_ps": T, "channel": C, "basis": C}))
    assert "['basis'] were not used" in str(caught[0].message)


def test_long_arrays_are_merged_too(monkeypatch):
    monkeypatch.setattr(timebin.chunks, "LONG", 1000)
    chunk = timebin.chunks.checked("tags", (np.r_[ALICE, BOB], np.repeat([1, 2], len(BOB))), None)
    assert (chunk.times == T).all() and (chunk.channels == C).all()


EXAMPLES = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))


@settings(EXAMPLES, max_examples=12)
@given(
    start=st.integers(-(2**63), 2**63 - 2**50),
    steps=st.lists(st.integers(0, 2**31) | st.integers(2**31 - 2, 2**31 + 2), min_size=1, max_size=40),
    channel=st.integers(-32_767, 32_767),
    tick=st.sampled_from([1e-12, 78.125e-12, 3.90625e-12, 1e-13]),
)
@pytest.mark.filterwarnings("ignore::timebin.TimebinWarning")
def test_any_times_come_back_exactly(start, steps, channel, tick):
    tags = Tags(start + np.cumsum(steps), channel, tick)
    Path("any.tags").write_bytes(b"".join(Stream("tags", tags, None)))
    back = timebin.read("any.tags", reorder_window="10 s")
    assert (back.times.tolist(), back.channels.tolist(), back.tick) == (
        tags.times.tolist(),
        [channel] * len(steps),
        tick,
    )


@EXAMPLES
@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from([1, 10**9, 10**12, 12_800_000_000]))
def test_a_float_is_refused_or_kept_to_a_picosecond(time, rate):
    try:
        [whole], tick = whole_ticks("tags", np.array([time]), Fraction(1, rate))
    except TimebinError:
        assert abs(time) / rate > 1000
    else:
        error = abs(int(whole) * tick - Fraction(time) / rate)
        assert error <= (0 if time.is_integer() else Fraction(501, 10**15))


def test_tags_can_be_picked_and_plotted():
    tags = Tags(T + LATE, C, "1 ps")
    assert (tags[tags.channels == 2].times == BOB + LATE).all()
    assert tags.seconds[-1] == pytest.approx((T[-1] - T[0]) / 1e12, rel=1e-14)
    assert repr(tags[:1500]) == "<Tags: 1,500 times and channels, in ticks of 1 ps>"
