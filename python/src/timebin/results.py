"""What the commands give. docs/output.md explains each field; those that are not annotated here are attributes too.

An annotated field that a result lacks is None.
"""

import functools
import html
import json
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .process import Call
from .records import Record, Table

FRAME = "width: 100%; height: 42rem; border: 1px solid #d5dae0; background: #fff; resize: vertical"


class Measured(Record):
    value: float
    standard_error: float | None


class Quality(Record):
    """What a lab tunes by. The figures are raw."""

    visibility: Measured | None
    error_rate: Measured | None
    car: Measured | None
    singles: Record


class Clicks(Record):
    """Counts, with Alice's bin as the row. `cc` is the time basis, and `dd11` to `dd22` are the phase basis."""

    dimension: int
    duration: float | None
    cc: NDArray[Any]


class Figures(Record):
    """Keys and entanglement are for each coincidence, and rates for each second."""

    coincidence_rate: float | None
    guessing_probability: float
    error_correction: float
    min_entropy_key: float
    von_neumann_key: float
    eof: float
    min_entropy_key_rate: float | None
    von_neumann_key_rate: float | None
    entanglement_rate: float | None
    distillable_entanglement: float
    distillable_entanglement_rate: float | None
    fidelity: float
    coherence_sum: float
    schmidt_number: int


class KeyLength(Record):
    bits: int
    leaked_bits: int
    secrecy: float
    correctness: float


class Distilled(Record):
    """Counts from the making of a key, and no bit of it."""

    bits: int
    leaked_bits: int
    #: Why there is no key.
    obstacle: str | None


class Report(Record):
    """A record with a page, which a notebook shows."""

    warnings: Table | None
    _page = ""

    def with_page(self, path: Path) -> Self:
        """Takes the page that the command wrote."""
        self._page = path.read_text("utf-8")
        return self

    def to_html(self) -> str:
        """The report, as one page that needs no other file."""
        return self._page

    def _repr_html_(self) -> str:
        # The frame keeps the page's style out of the notebook, and the base keeps its links within the frame.
        page = self.to_html().replace("<head>", '<head><base href="about:srcdoc">', 1)
        return f'<iframe title="timebin report" sandbox style="{FRAME}" srcdoc="{html.escape(page)}"></iframe>'


class Analysis(Report):
    """A report that is drawn from its data once it is asked for. `print` gives it as Markdown."""

    name: str
    checks: Table | None
    provenance: Record

    @functools.cached_property
    def _drawn(self) -> list[str]:
        with Call("report") as call:
            call.input = json.dumps(self._data)
            call.run(["-"], [f"--out={call.folder}"])
            return [(call.folder / name).read_text("utf-8") for name in ("report.html", "summary.md")]

    def to_html(self) -> str:
        return self._drawn[0]

    def __str__(self) -> str:
        return self._drawn[1]


class Result(Analysis):
    """Of `run` or `predict`. Publish the `certified` figures: bounds that hold together at their confidence."""

    setup: str
    quality: Quality
    clicks: Clicks
    estimate: Figures
    standard_error: Figures | None
    #: These two are None only for a prediction without a duration. `Any` spares all other callers a check for that.
    certified: Figures | Any
    key_length: KeyLength | Any
    comparison: Record | None
    calibration: Record | None
    timeline: Record | None
    requirements: Table


class Distillation(Result):
    """Of `distil`. The key stays in its files, and is never read into this object."""

    distilled: Distilled
    _key_files: tuple[Path, ...] = ()

    def with_keys(self, folder: Path) -> Self:
        """Takes the folder that the command wrote to."""
        if self.distilled.bits > 0:
            self._key_files = tuple((folder / name).absolute() for name in ("alice.key", "bob.key"))
        return self

    @property
    def key_files(self) -> tuple[Path, ...]:
        """Alice's file and Bob's, or none if there is no key."""
        return self._key_files


class Sweep(Analysis):
    """Of `sweep` or `scan`."""

    rows: Table
    summary: Table
    #: For a scan, the pipeline that runs its best row.
    best_pipeline: dict[str, Any] | None


class Correlation(Report):
    """Of `correlate`. Each of the `pairs` has `start`, `stop`, `counts` and `peaks`. Times are in seconds."""

    bin: float
    from_: float
    duration: float
    pairs: Table

    @property
    def lags(self) -> NDArray[np.float64]:
        """Stop minus start, in the middle of each bin."""
        return self.from_ + self.bin * np.arange(0.5, len(self.pairs[0].counts), dtype=np.float64)


class Estimate(Report):
    """Of `fringe` or `chsh`. It trusts the stated settings, and is no bound."""


class Tomography(Estimate):
    real: NDArray[Any]
    imaginary: NDArray[Any]
    fidelity: float
    concurrence: float

    @property
    def rho(self) -> NDArray[np.complex128]:
        """The density matrix."""
        return np.asarray(self.real + 1j * self.imaginary, np.complex128)


class Findings(Record):
    """Of `init`. It shows as its pipeline file, whose comments say what to check."""

    setup: str
    certainty: str
    doubts: list[str]
    pipeline: dict[str, Any]
    text: str
    calibration: Record
    warnings: Table

    def __repr__(self) -> str:
        return self.text
