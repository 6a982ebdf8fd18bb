"""Tables in memory: DataFrames, structured arrays, dicts of columns and lists of rows."""

import csv
import io
from collections.abc import Mapping
from typing import Any

import numpy as np

from .errors import refusal

SHAPES = "Give a path, a DataFrame, a dict of equally long columns, or a list of rows"


def column_names(table: Any) -> list[Any] | None:
    """The names of a table's columns, or None if it has none."""
    if isinstance(table, Mapping):
        return list(table)
    if isinstance(table, np.ndarray):
        return list(table.dtype.names) if table.dtype.names else None
    # Arrow's `columns` are the data, and pandas' and polars' are the names.
    kind = type(table)
    return next((list(getattr(table, name)) for name in ("column_names", "columns") if hasattr(kind, name)), None)


def _cell(value: Any) -> str:
    """A missing value is an empty cell, which the command line names."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    if isinstance(value, complex | np.complexfloating):
        return str(value).strip("()")
    return "" if str(value) in ("None", "nan", "<NA>", "--") else str(value)


def _rows(table: Any) -> list[Any]:
    if hasattr(table, "reset_index") and (table.ndim == 1 or any(table.index.names)):
        table = table.reset_index(name=table.name or "counts") if table.ndim == 1 else table.reset_index()
    if (names := column_names(table)) is not None:
        rows = list(zip(*(np.asanyarray(table[name]) for name in names), strict=True))
        return [names, *rows] if any(isinstance(name, str) for name in names) else rows
    listed = list(table)
    if listed and isinstance(listed[0], Mapping):
        names = list(dict.fromkeys(name for row in listed for name in row))
        return [names, *([row.get(name) for name in names] for row in listed)]
    return listed


def csv_text(table: Any) -> str:
    """A table as CSV, so that the command line's rules for headings and units apply."""
    try:
        rows = [[_cell(value) for value in row] for row in _rows(table)]
    except (TypeError, ValueError) as error:
        raise refusal("table", f"this {type(table).__name__} is no table ({error})", SHAPES) from None
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
