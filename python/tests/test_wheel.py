"""What the installed package carries, and how it finds Node."""

import importlib.metadata
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import numpy as np
import pytest
from conftest import BENCH, LINK, PROJECT

import timebin
from timebin import TimebinError, node
from timebin.blocks import Stream

FIXTURES = PROJECT / "fixtures"
CARRIED = node.SCRIPT.parents[1]
SCRIPT = shutil.which("timebin", path=sysconfig.get_path("scripts"))
CHANNELS, TIMES = np.loadtxt(FIXTURES / "reference/frames.csv", np.int64, delimiter=",", skiprows=1)[:200].T
posix = pytest.mark.skipif(os.name != "posix", reason="needs a shell")


def picoseconds(tags):
    return sorted(zip(np.rint(tags.times * tags.tick * 1e12).tolist(), tags.channels.tolist(), strict=True))


@pytest.mark.parametrize(
    "name",
    [
        *("columns.h5", "photon.hdf5", "pandas-table.h5", "v73.mat", "columns.mat"),
        *("pandas.parquet", "brotli.parquet", "lz4.parquet", "polars.parquet"),
        *("polars.arrow", "pandas.feather", "each.npz", "aligned.npy", "columns.json", "ragged.csv"),
    ],
)
def test_read_takes_the_files_of_other_programs(name):
    assert picoseconds(timebin.read(FIXTURES / "writers" / name)) == sorted(zip(TIMES, CHANNELS, strict=True))


def test_read_unpacks_and_takes_hints():
    assert picoseconds(timebin.read(FIXTURES / "archives/tags.csv.xz")) == picoseconds(
        timebin.read(FIXTURES / "archives/tags.xlsx")
    )
    with zipfile.ZipFile("run.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("run.csv", f"who,when\nalice,{2**60 + 1}\nbob,{2**60 + 4}\n")
    hints = {"columns": {"time": "when", "channel": 1}, "labels": {"alice": 1, "bob": 4}}
    tags = timebin.read("run.zip", tick="78.125 ps", **hints)
    assert (tags.times.tolist(), tags.channels.tolist(), tags.tick) == ([2**60 + 1, 2**60 + 4], [1, 4], 78.125e-12)


@pytest.mark.parametrize("extension", ["ptu", "dump", "arrow", "tags", "csv"])
def test_read_gives_back_what_simulate_wrote(extension, link):
    timebin.simulate(LINK, out=f"run.{extension}")
    tags = timebin.read(f"run.{extension}")
    assert np.array_equal(tags.times, link.times) and np.array_equal(tags.channels, link.channels)
    assert (tags.tick, tags.times.dtype, tags.channels.dtype) == (1e-12, np.int64, np.int16)
    assert tags[:10].simulated == (extension not in ("csv", "dump"))


DATA = Path(os.environ.get("TIMEBIN_DATA", PROJECT.parent / "shared" / "data"))


@pytest.mark.skipif(not DATA.exists(), reason="there are no recordings: set TIMEBIN_DATA")
@pytest.mark.filterwarnings("ignore::timebin.TimebinWarning")
def test_read_agrees_with_inspect_on_real_recordings():
    paths = sorted(DATA.rglob("*.ptu"))
    assert paths
    for path in paths:
        facts = json.loads(subprocess.run([SCRIPT, "inspect", path, "--json"], capture_output=True, check=True).stdout)
        tags = timebin.read(path)
        assert {str(c): n for c, n in zip(*np.unique(tags.channels, return_counts=True), strict=True)} == facts[
            "channels"
        ]
        assert tags.times.max() * tags.tick * 1e12 == pytest.approx(float(facts["last"]), abs=1)


@pytest.mark.filterwarnings("ignore::timebin.TimebinWarning")
def test_threads_run(monkeypatch):
    timebin.simulate(LINK, out="long.ptu", set={"source.simulate.duration": "13 s"})
    hook = "if (!require('node:worker_threads').isMainThread) require('node:fs').writeFileSync('worker-ran', '');"
    Path("hook.cjs").write_text(hook)
    monkeypatch.setenv("NODE_OPTIONS", "--require ./hook.cjs")
    assert timebin.run(BENCH, "long.ptu", threads=2).clicks == timebin.run(BENCH, timebin.read("long.ptu")).clicks
    assert Path("worker-ran").exists()
    Path("long.ptu").unlink()


def test_the_script_is_the_command_line(link, result):
    def script(*arguments, **options):
        return subprocess.run([SCRIPT, *arguments], capture_output=True, timeout=120, **options)

    assert script("--version").stdout.decode().strip() == timebin.__version__
    assert script("predict", "none.yaml").returncode == 2
    assert script("planner", "--out", "planner.html").returncode == 0
    assert "keyLength.bits" in Path("planner.html").read_text("utf-8")
    Path("bench.json").write_text(json.dumps(BENCH))
    tags = b"".join(Stream("tags", link, None))
    live = json.loads(script("live", "bench.json", "-", "--port", "0", "--json", input=tags).stdout)
    assert live["clicks"]["cc"] == result.clicks.cc.tolist()


def test_every_package_has_its_licence():
    notices = (CARRIED / "THIRD-PARTY.txt").read_text("utf-8")
    manifests = [json.loads(path.read_bytes()) for path in CARRIED.glob("node_modules/**/package.json")]
    names = [f"{one['name']} {one['version']}\n" for one in manifests if {"name", "version", "license"} <= set(one)]
    assert len(names) > 20 and [name for name in names if name not in notices] == []
    assert "commander" in notices and not re.search("GNU (Lesser |Affero )?General Public", notices)


def test_only_numpy_is_needed():
    assert [need for need in importlib.metadata.requires("timebin") if "extra" not in need] == ["numpy>=1.24"]
    code = f"import sys; sys.modules['pandas'] = None; import timebin; timebin.run({LINK}).checks._repr_html_()"
    subprocess.run([sys.executable, "-c", code], check=True)


@posix
def test_a_limit_on_virtual_memory_does_not_cut_the_pipes():
    limit = "import resource; resource.setrlimit(resource.RLIMIT_AS, (6 * 10**9,) * 2)"
    code = f"{limit}; import timebin; assert timebin.run({BENCH}, timebin.simulate({LINK})).key_length.bits"
    subprocess.run([sys.executable, "-c", code], check=True, env={**os.environ, "OPENBLAS_NUM_THREADS": "1"})


@pytest.fixture
def fake_node(monkeypatch):
    """Hides every Node, and makes stand-ins for it."""
    for name in ("TIMEBIN_NODE", "CONDA_PREFIX"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("PATH", str(Path("path/bin").absolute()))
    for name in ("prefix", "base_prefix"):
        monkeypatch.setattr(sys, name, str(Path("env").absolute()))

    def make(folder, version, then="exit"):
        path = Path(folder, "bin", "node").absolute()
        path.parent.mkdir(parents=True)
        path.write_text(f'#!/bin/sh\n[ "$1" = --version ] && echo {version} && exit\n{then}\n')
        path.chmod(0o755)
        return str(path)

    return make


@posix
def test_node_is_found_or_asked_for(fake_node, monkeypatch):
    with pytest.raises(TimebinError, match="there is none on the path.*conda install -c conda-forge nodejs"):
        timebin.predict(LINK)
    fake_node("path", "v18.19.0")
    with pytest.raises(TimebinError, match="needs version 20.19 or later, but .* is version 18.19"):
        timebin.predict(LINK)
    assert fake_node("env", "v22.1.0") == node.find_node()
    monkeypatch.setenv("TIMEBIN_NODE", fake_node("chosen", "v20.19.0", "kill -9 $$"))
    with pytest.raises(TimebinError, match="predict: the command line was ended by signal 9"):
        timebin.predict(LINK)
