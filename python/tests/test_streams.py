"""Iterators are streamed, and however a call ends, it ends cleanly."""

import itertools
import os
import signal
import subprocess
import sys
import threading
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from conftest import BENCH, LINK, PAIRS, counted, in_chunks, make_pairs, merged

import timebin
from timebin import TimebinError

pytestmark = pytest.mark.filterwarnings("ignore::timebin.TimebinWarning")
posix = pytest.mark.skipif(os.name != "posix", reason="needs pipes and signals")

#: Far more than a pipe holds.
ALICE, BOB = make_pairs(600_000)
T, C = merged(ALICE, BOB)
EXPECTED = counted(ALICE, BOB)


def endless():
    for lap in itertools.count():
        yield T + lap * 10**4 * (T[-1] // 10**4 + 5), C


def sizes(folder):
    return [path.stat().st_size for path in folder.rglob("*") if not path.is_symlink() and path.is_file()]


@posix
def test_chunks_are_kept_neither_in_memory_nor_on_disk(nothing_left):
    on_disk = []

    def chunks():
        for chunk in itertools.islice(endless(), 20):
            on_disk.append(sum(sizes(nothing_left)))
            yield chunk

    tracemalloc.start()
    result = timebin.run(PAIRS, chunks(), tick="1 ps")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.clicks.cc.tolist() == (20 * np.array(EXPECTED)).tolist()
    assert peak < 4 * T.nbytes and max(on_disk) < 1000


def test_a_tagger_may_reuse_its_buffer_and_have_nothing_to_give():
    def tagger():
        buffer = np.empty(50_000, np.int64)
        for times, channels in in_chunks(T, C, len(buffer)):
            yield [], []
            buffer[:] = times
            yield buffer, channels

    assert timebin.run(PAIRS, tagger(), tick="1 ps").clicks.cc.tolist() == EXPECTED


@pytest.mark.parametrize("has_pipes", [timebin.feed.HAS_PIPES, False])
@pytest.mark.parametrize("source", [{}, {"to": "1 h"}], ids=["read once", "read twice"])
def test_two_taggers_go_side_by_side(source, has_pipes, monkeypatch):
    monkeypatch.setattr(timebin.feed, "HAS_PIPES", has_pipes)
    taken, leads = [0, 0], []

    def tagger(party, times):
        for start in range(0, len(times), 10_000):
            assert threading.current_thread() is threading.main_thread()
            taken[party] += 10_000
            leads.append(abs(taken[0] - taken[1]))
            yield times[start : start + 10_000], party + 1

    result = timebin.run({**PAIRS, "source": source}, alice=tagger(0, ALICE), bob=tagger(1, BOB), tick="1 ps")
    assert result.clicks.cc.tolist() == EXPECTED
    assert max(leads) < len(ALICE) * 0.7


def test_taggers_with_chunks_of_very_different_size_do_not_block_each_other():
    alice, bob = in_chunks(ALICE, 0 * ALICE + 1, 999), iter([(BOB, 2)])
    assert timebin.run(PAIRS, {"bob": bob, "alice": alice}, tick="1 ps").clicks.cc.tolist() == EXPECTED


def test_one_party_may_be_a_file_and_the_other_a_stream():
    ALICE.astype("<i8").tofile("alice.bin")
    pipeline = {**PAIRS, "source": {"record": "time:i8"}}
    result = timebin.run(pipeline, alice="alice.bin", bob=in_chunks(BOB, 0 * BOB + 2, 10**5), tick="1 ps")
    assert result.clicks.cc.tolist() == EXPECTED


def test_a_second_clock_is_found_in_streams():
    clock = {"source.simulate.clock": {"offset": "3 ms", "drift": "2 ppm"}}
    parties = timebin.simulate(LINK, per_party=True, set=clock)
    streams = {party: in_chunks(tags.times, tags.channels, 20_000) for party, tags in parties.items()}
    pipeline = {**BENCH, "calibrate": {"offset": "3 ms", "within": "10 us"}}
    result = timebin.run(pipeline, streams, tick=parties["bob"].tick)
    assert result.calibration.clock.drift == pytest.approx(2e-6, abs=1e-8)
    assert result.quality.visibility.value > 0.9


def test_runs_may_share_one_stream():
    Path("runs.yaml").write_text("runs: [{ to: 0.5 s }, { from: 0.5 s }]\n")
    result = timebin.run("runs.yaml", in_chunks(T, C, 10**5), tick="1 ps", set=PAIRS)
    assert abs(result.clicks.cc.sum() - np.sum(EXPECTED)) <= 1


@pytest.mark.parametrize("settings", [{}, {"calibrate": True}])
@pytest.mark.parametrize("failure", [OSError("unplugged"), BrokenPipeError("the tagger's own"), KeyboardInterrupt()])
def test_a_tagger_that_fails_halfway_gives_no_result(failure, settings):
    def tagger():
        yield from in_chunks(T, C, 10**5)
        raise failure

    with pytest.raises(type(failure)) as caught:
        timebin.run(PAIRS, tagger(), tick="1 ps", set=settings, out="results")
    assert caught.value is failure
    assert os.listdir() == []


@pytest.mark.parametrize(
    ("chunk", "message"),
    [
        ((T * np.nan, C), "chunk 1, tag 0: its time is missing"),
        (timebin.Tags(T, C, "2 ps"), "chunk 1: its times differ in unit"),
        ("run.ptu", "chunk 1: this str does not hold"),
    ],
)
def test_a_later_chunk_is_checked_too(chunk, message):
    with pytest.raises(TimebinError, match=message):
        timebin.run(PAIRS, iter([timebin.Tags(T, C, "1 ps"), chunk]))


@posix
def test_a_refusal_ends_an_endless_stream():
    with pytest.raises(TimebinError, match=r"^pipeline: framing\.dimension"):
        timebin.run({"framing": {"dimension": -1, "binSize": "2 ns"}}, endless(), tick="1 ps")


def test_one_iterator_cannot_serve_both_parties():
    with pytest.raises(TimebinError, match="share one iterator"):
        timebin.run(PAIRS, dict.fromkeys(["alice", "bob"], endless()), tick="1 ps")


def interrupt(*_):
    os.kill(os.getpid(), signal.SIGINT)


LONG_LINK = {**LINK, "source": {"simulate": {"duration": "1 h"}}}


@posix
@pytest.mark.parametrize(
    "work",
    [
        lambda: timebin.run(LONG_LINK, progress=interrupt),
        lambda: timebin.run(PAIRS, endless(), tick="1 ps", progress=interrupt),
        lambda: timebin.init(iter(lambda: ([], []), None), tick="1 ps", progress=interrupt),
        lambda: timebin.simulate(LONG_LINK, out="half.ptu", progress=interrupt),
    ],
    ids=["counting", "streaming", "a silent tagger", "writing"],
)
def test_an_interrupt_leaves_no_process_and_no_file(work):
    with pytest.raises(KeyboardInterrupt):
        work()
    assert os.listdir() == []


def test_progress_comes_from_the_command_line():
    shares = []

    def note(share, text):
        shares.extend([share] if share else [])
        if len(set(shares)) == 3:
            raise InterruptedError(text)

    with pytest.raises(InterruptedError, match=r"run, \d+ s +\d+ s left"):
        timebin.run(LONG_LINK, progress=note)
    assert shares == sorted(shares) and shares[-1] < 1


@posix
def test_a_terminal_gets_a_bar_that_is_wiped():
    screen, terminal = os.openpty()
    code = f"import timebin; timebin.run({LONG_LINK})"
    with subprocess.Popen([sys.executable, "-c", code], stderr=terminal) as python, open(screen, "rb", 0) as shown:
        text = b""
        while b"s left" not in text:
            text += shown.read(1000)
        python.send_signal(signal.SIGINT)
        while b"KeyboardInterrupt" not in text:
            text += shown.read(1000)
    os.close(terminal)
    assert b"\r[------" in text and b"      \rTraceback" in text
