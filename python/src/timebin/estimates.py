"""Estimates from a table of counts. docs/tables.md has the names of its columns.

A table is a path, a DataFrame, a dict of columns or a list of rows.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal, TypeVar

from .arguments import File, flags_of, is_path, path_text
from .process import Call
from .results import Estimate, Tomography
from .tables import csv_text

Kind = TypeVar("Kind", bound=Estimate)


def _estimate(kind: type[Kind], command: str, table: Any, out: File | None, **options: Any) -> Kind:
    with Call(command, progress=True) as call:
        file = table if is_path(table) else call.folder / "table"
        if file is not table:
            file.write_text(csv_text(table), "utf-8")
        folder = call.folder if out is None else Path(path_text(out))
        return kind(call.run([path_text(file)], flags_of(out=folder, **options))).with_page(folder / "report.html")


def fringe(table: File | Iterable[Any], *, out: File | None = None) -> Estimate:
    """Fits a fringe to settings and counts, as in `{"piezo (V)": volts, "counts": counts}`.

    It gives `visibility`, `standard_error`, `period`, `mean`, `phase` and the `points`.
    """
    return _estimate(Estimate, "fringe", table, out)


def tomography(
    table: File | Iterable[Any], *, first_plate: Literal["qwp", "hwp"] | None = None, out: File | None = None
) -> Tomography:
    """Estimates two qubits' state from Alice's projector, Bob's and counts. Light meets `first_plate` first."""
    return _estimate(Tomography, "tomography", table, out, first_plate=first_plate)


def chsh(
    table: File | Iterable[Any],
    *,
    angles: Literal["phase", "polariser", "half-wave"] | None = None,
    out: File | None = None,
) -> Estimate:
    """S as `value` and `standard_error`, from Alice's setting, Bob's and counts. `angles` is the kind of setting."""
    return _estimate(Estimate, "chsh", table, out, angles=angles)
