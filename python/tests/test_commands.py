"""Each function gives what its command does."""

import base64
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import BENCH, LINK, PROJECT, in_chunks

import timebin
from timebin import TimebinError, TimebinWarning

quiet = pytest.mark.filterwarnings("ignore::timebin.TimebinWarning")


def command(*arguments):
    done = subprocess.run([sys.executable, "-m", "timebin", *arguments, "--json"], capture_output=True, check=True)
    return json.loads(done.stdout)


def test_arrays_a_file_and_the_command_line_agree(result):
    written = timebin.simulate(LINK, out=Path("-run 1.ptu"))
    Path("bench.json").write_text(json.dumps(BENCH))
    expected = command("run", "bench.json", "./-run 1.ptu")
    assert written.tags == result.provenance.tags.total
    for found in (result, timebin.run("bench.json", "-run 1.ptu"), timebin.run(BENCH, [Path("-run 1.ptu")])):
        for field in ("clicks", "certified", "keyLength", "checks"):
            assert found.to_dict()[field] == expected[field]
    assert result.key_length.bits > 0


def test_a_dict_takes_numpy_values_and_paths_from_the_current_folder(result):
    Path("data").mkdir()
    timebin.simulate(LINK, out="data/run.ptu")
    pipeline = {
        "name": "Lauf é 🔭",
        "source": {"tags": Path("data/run.ptu")},
        "framing": {"dimension": np.int64(4), "binSize": np.float32(2e-9), "origin": np.timedelta64(10, "ns")},
        "toaProbability": np.array(0.75),
        "calibrate": np.False_,
        "sweep": {"over": {"dimension": np.array([2, 4]), "guardBins": range(1, 2)}},
    }
    found = timebin.run(pipeline)
    assert (found.name, found.clicks.cc.tolist()) == (pipeline["name"], result.clicks.cc.tolist())
    assert timebin.run(found.provenance.pipeline).certified == result.certified


def test_tags_count_from_the_current_folder_beside_a_pipeline_elsewhere(result):
    Path("plans").mkdir()
    Path("plans/bench.json").write_text(json.dumps({**BENCH, "source": {"tags": "other.ptu"}}))
    timebin.simulate(LINK, out="a.ptu", out_bob="b.ptu")
    found = timebin.run(Path("plans/bench.json"), alice="a.ptu", bob=Path("b.ptu"), set={"name": "a: b"})
    assert (found.name, found.clicks.cc.tolist()) == ("a: b", result.clicks.cc.tolist())


@quiet
def test_each_run_may_have_tags_from_memory(link):
    pipeline = PROJECT / "pipelines" / "separate-runs.yaml"
    short = {"source.simulate.duration": "20 ms"}
    runs = timebin.simulate(pipeline, set=short)
    direct = timebin.run(pipeline, set=short)
    assert timebin.run(pipeline, runs).certified.eof == direct.certified.eof > 0
    plan = direct.provenance.pipeline
    for run, tags in zip(plan["runs"], runs, strict=True):
        del run["simulate"]
        run["tags"] = tags
    assert timebin.run({**plan, "source": None}).certified.eof == direct.certified.eof
    with pytest.raises(TimebinError, match="were not used"):
        timebin.run({**plan, "source": None}, alice=link, bob=link)


@pytest.mark.parametrize(
    ("pipeline", "message"),
    [
        ({"framing": {"dimension": 4, "binSize": "2 xs"}}, r'^pipeline: framing.binSize: "xs" is not a unit'),
        ({"framing": {"dimension": 4, "bin_size": "2 ns"}}, "binSize"),
        ({**BENCH, "toaProbability": float("nan")}, "^pipeline.toaProbability: nan cannot stand here"),
        ({**BENCH, "name": object()}, "^pipeline.name: "),
        ({**BENCH, "source": {"tags": "none.ptu"}}, "^none.ptu: no such file"),
        ("none.yaml", "^none.yaml: no such file"),
        (np.arange(3), "neither a dict nor a path"),
    ],
)
def test_a_refusal_has_the_command_lines_message(pipeline, message):
    with pytest.raises(TimebinError, match=message):
        timebin.run(pipeline)


def test_a_misspelt_keyword_is_no_silent_default(link):
    with pytest.raises(TypeError, match="unexpected keyword argument 'ticks'"):
        timebin.run(BENCH, link, ticks="1 ps")


def test_warnings_are_pythons_and_point_at_the_caller(link):
    require = {"require": {"keyLength.bits": {"min": 1e9}}}
    with pytest.warns(TimebinWarning) as caught:
        found = timebin.run({**BENCH, **require}, link[link.channels != 6])
    assert [warning.message.code for warning in caught] == [*found.warnings.code, "requirement"]
    assert str(caught[0].message) == found.warnings[0].message
    assert {warning.filename for warning in caught} == {__file__}
    assert found.requirements[0].met is False


def test_init_gives_a_pipeline_that_runs(link, result):
    found = timebin.init(in_chunks(link.times, link.channels, 50_000), tick=link.tick, out="link.yaml")
    assert (found.setup, found.pipeline["source"]["tags"]) == ("toa-tsup", "<tags>")
    assert repr(found) == Path("link.yaml").read_text("utf-8") and "timebin-" not in repr(found)
    from_dict, from_file = timebin.run(found, link), timebin.run("link.yaml", link)
    assert from_dict.certified == from_file.certified
    assert from_dict.quality.visibility.value == pytest.approx(result.quality.visibility.value, abs=0.01)
    with pytest.raises(TimebinError, match="exists already"):
        timebin.init(link, out="link.yaml")


def test_init_of_a_file_refers_to_it():
    timebin.simulate(LINK, out="run.ptu")
    assert timebin.run(timebin.init("run.ptu").pipeline).name == "run.ptu"


@quiet
def test_scan_gives_a_table_and_its_best_pipeline(link):
    scan = timebin.scan(BENCH, link, set={"sweep.over.dimension": np.array([2, 4, 8])}, out="scan")
    frame, written = pd.DataFrame(scan.rows), pd.read_csv("scan/scan.csv", float_precision="round_trip")
    assert frame["certified.eof"].tolist() == written["certified.eof"].tolist() == scan.rows.certified.eof.tolist()
    assert timebin.run(scan.best_pipeline, link).key_length.bits == scan.rows["key_length.bits"].max()
    assert timebin.load("scan/scan.json").rows == scan.rows


def test_predict_and_sweep_agree():
    sweep = timebin.sweep({**LINK, "sweep": {"over": {"bob.loss": [0.3, 0.9]}}})
    prediction = timebin.predict(LINK, set={"model.bob.loss": 0.9})
    assert sweep.rows["bob.loss"].tolist() == [0.3, 0.9]
    assert sweep.rows[1].eof == pytest.approx(prediction.estimate.eof)
    assert (prediction.certified, prediction.name) == (None, "pipeline")


def test_correlate_histograms_as_numpy_does():
    random = np.random.default_rng(2)
    start = np.cumsum(random.integers(100_000, 900_000, 5000))
    lags = random.normal(-1500, 80, 5000).astype(int)
    view = {"bin": "20 ps", "range": 1e-9, "offset": -1e-9, "tick": "1 ps"}
    one = timebin.correlate({1: start, 2: start + lags}, start=1, stop=np.int8(2), **view)
    two = timebin.correlate(alice=(start, 1), bob=(start + lags, 1), **view)
    counts, edges = np.histogram(lags, np.arange(-2000, 1, 20))
    assert one.pairs[0].counts.tolist() == two.pairs[0].counts.tolist() == counts.tolist()
    assert one.lags * 1e12 == pytest.approx(edges[:-1] + 10)
    assert "<svg" in one.to_html()


def test_fringe_takes_any_table():
    volts = np.linspace(0, 5, 21)
    counts = np.rint(1000 * (1 + 0.9 * np.cos(2 * volts)))
    frame = pd.DataFrame({"piezo (V)": volts, "counts": counts})
    frame.to_csv("fringe.csv", index=False)
    expected = command("fringe", "fringe.csv")
    assert (expected["visibility"], expected["period"]) == pytest.approx((0.9, np.pi), abs=1e-3)
    indexed = frame.set_index("piezo (V)")
    for table in ("fringe.csv", frame, frame.to_dict("list"), np.c_[volts, counts], indexed, indexed["counts"]):
        assert timebin.fringe(table).visibility == expected["visibility"]
    with pytest.raises(TimebinError, match="<table>, line 3"):
        timebin.fringe(frame.assign(counts=np.where(volts == 0.25, np.nan, counts)))
    with pytest.raises(TimebinError, match="is no table"):
        timebin.fringe({"phase": [1, 2, 3], "counts": [1, 2]})


def test_tomography_finds_a_state_with_a_phase():
    kets = {"H": [1, 0], "V": [0, 1], "D": [1, 1], "A": [1, -1], "R": [1, -1j], "L": [1, 1j]}
    state = np.array([1, 0, 0, 1j]) / np.sqrt(2)
    rho = 0.9 * np.outer(state, state.conj()) + 0.025 * np.eye(4)

    def row(a, b):
        ket = np.kron(kets[a], kets[b]) / np.linalg.norm(np.kron(kets[a], kets[b]))
        return {"alice": a, "bob": b, "counts": round(1e5 * (ket.conj() @ rho @ ket).real)}

    found = timebin.tomography([row(a, b) for a in kets for b in kets], out="state")
    assert found.rho == pytest.approx(rho, abs=1e-3)
    assert found.to_html() == Path("state/report.html").read_text("utf-8")


def test_chsh_of_a_bell_state():
    alice, bob = np.array([0, 0, 45, 45]), np.array([22.5, 67.5, 22.5, 67.5])
    same = np.rint(1e4 * np.cos(np.radians(alice - bob)) ** 2)
    table = {"alice (deg)": alice, "bob (deg)": bob, "N++": same, "N+-": 1e4 - same, "N-+": 1e4 - same, "N--": same}
    assert timebin.chsh(table, angles="polariser").value == pytest.approx(np.sqrt(8), abs=1e-3)


def test_distil_writes_a_key_and_shows_none_of_it(link, capfd):
    made = timebin.distil(BENCH, in_chunks(link.times, link.channels, 50_000), tick=link.tick, out="key")
    alice, bob = (path.read_bytes() for path in made.key_files)
    assert alice == bob and 8 * len(alice) == made.distilled.bits > 1000
    assert len(np.load("key/sifted-alice.npy")) == made.distilled.symbols
    shown = " ".join([repr(made), str(made), made._repr_html_(), repr(vars(made)), *capfd.readouterr()])
    start = alice[:12]
    for spelling in (start.hex(), base64.b64encode(start).decode(), repr(start)[2:-1], str(list(start))[1:-1]):
        assert spelling not in shown
    assert timebin.load("key/result.json").key_files == made.key_files
    with pytest.raises(TimebinError, match="a key is here already"):
        timebin.distil(BENCH, link, out="key")


@quiet
def test_distil_without_a_key_is_no_error(link):
    Path("key").mkdir()
    Path("key/alice.key").write_bytes(b"old")
    made = timebin.distil(BENCH, link[:3000], out="key", force=True)
    assert (made.distilled.bits, made.key_files, list(Path("key").glob("*.key"))) == (0, (), [])
