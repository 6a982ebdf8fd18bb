"""JSON as attributes in snake case, with lists of numbers as arrays and lists of objects as tables."""

import copy
import functools
import re
import typing
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, SupportsIndex

import numpy as np

if TYPE_CHECKING:
    import pandas

#: These stay dicts with a pipeline's keys, so that they can be run.
PIPELINES = {"pipeline", "best_pipeline"}
LONGEST_VALUE = 90


@functools.cache
def snake(name: str) -> str:
    return re.sub(r"(?<=[a-z\d])[A-Z]", lambda capital: f"_{capital[0].lower()}", name)


@functools.cache
def _declared(kind: type) -> dict[str, type["Record"]]:
    """The fields that a class annotates, each with the class for an object in its place."""
    return {
        name: next((one for one in (hint, *typing.get_args(hint)) if Record in getattr(one, "__mro__", ())), Record)
        for name, hint in typing.get_type_hints(kind).items()
    }


def _is_numeric(values: list[Any]) -> bool:
    kinds = set(map(type, values))
    if kinds == {list}:
        return len(set(map(len, values))) == 1 and all(map(_is_numeric, values))
    return bool(kinds) and kinds <= {int, float, type(None)}


def _wrapped(value: Any, kind: type["Record"]) -> Any:
    if isinstance(value, dict):
        return kind(value)
    if not isinstance(value, list):
        return value
    if _is_numeric(value):
        array = np.array(value)
        return array.astype(np.float64) if array.dtype == object else array
    if all(isinstance(item, dict) for item in value):
        return Table(value)
    return [_wrapped(item, kind) for item in value]


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray) and (value.ndim > 1 or value.size > 8):
        return f"array of {'×'.join(map(str, value.shape))}"
    if isinstance(value, Table) and value:
        return f"table of {len(value)} rows"
    text = " ".join(repr(value).split())
    if isinstance(value, Mapping) and len(text) > LONGEST_VALUE:
        text = f"({', '.join(value)})"
    return text if len(text) <= LONGEST_VALUE else f"{text[: LONGEST_VALUE - 1]}…"


class Record(Mapping[str, Any]):
    """An object of a result. `record.key_length.bits` is `record["key_length.bits"]`; `from` is `from_`."""

    def __init__(self, data: dict[str, Any]) -> None:
        self._data = data
        self._names = {snake(name): name for name in data}
        self._made: dict[str, Any] = {}

    def __getitem__(self, key: str | int) -> Any:
        name = snake(str(key))
        if name not in self._names:
            head, _, rest = name.partition(".")
            inner = self[head] if rest else None
            if isinstance(inner, Record):
                return inner[rest]
            raise KeyError(key)
        if name not in self._made:
            value = self._data[self._names[name]]
            kind = _declared(type(self)).get(name, Record)
            self._made[name] = copy.deepcopy(value) if name in PIPELINES else _wrapped(value, kind)
        return self._made[name]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name.removesuffix("_") in self._names:
            return self[name.removesuffix("_")]
        if name in _declared(type(self)):
            return None
        raise AttributeError(f"there is no field {name!r}, but there are {', '.join(self._names)}", name=name, obj=self)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __eq__(self, other: object) -> bool:
        return bool(self._data == (other._data if isinstance(other, Record) else other))

    def __dir__(self) -> list[str]:
        fields = ["from_" if name == "from" else name for name in self._names if name.isidentifier()]
        return [*super().__dir__(), *fields]

    def __repr__(self) -> str:
        fields = [f"{name}={_brief(self[name])}" for name in self._names]
        inner = ", ".join(fields)
        if len(inner) > LONGEST_VALUE:
            inner = "".join(f"\n    {field}," for field in fields) + "\n"
        return f"{type(self).__name__}({inner})"

    def to_dict(self) -> dict[str, Any]:
        """The JSON as the command line gives it, with its own names and plain lists."""
        return copy.deepcopy(self._data)


def _leaves(data: dict[str, Any], prefix: str = "") -> Iterator[str]:
    for name, value in data.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{snake(name)}.")
        else:
            yield prefix + snake(name)


class Row(Record):
    """A record that lists its table's columns, as `certified.eof`, which is how pandas comes by flat ones."""

    def __init__(self, data: dict[str, Any], columns: list[str]) -> None:
        super().__init__(data)
        self._columns = columns

    def __getitem__(self, key: str | int) -> Any:
        try:
            return super().__getitem__(key)
        except KeyError:
            if snake(str(key)) in self._columns:
                return None
            raise

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)


class Table(list[Any]):
    """A list of records, which `pandas.DataFrame` takes as it is.

    A column is an array, with NaN for what is unknown: `table.dimension`, `table.certified.eof`, `table["bob.loss"]`.
    """

    def __init__(self, rows: list[dict[str, Any]]) -> None:
        leaves = dict.fromkeys(name for row in rows for name in _leaves(row))
        #: The names of the columns.
        self.columns = [name for name in leaves if not any(other.startswith(f"{name}.") for other in leaves)]
        super().__init__(Row(row, self.columns) for row in rows)

    def _column(self, name: str) -> Any:
        if not self:
            return np.empty(0)
        if name in self.columns:
            values = [row[name] for row in self]
            if _is_numeric(values):
                return _wrapped(values, Record)
            is_even = len({(type(value), getattr(value, "shape", None)) for value in values}) == 1
            return np.array(values) if is_even and not isinstance(values[0], list) else np.fromiter(values, object)
        inner = [column for column in self.columns if column.startswith(f"{name}.")]
        if not inner:
            raise KeyError(f"there is no column {name!r}, but there are {', '.join(self.columns)}")
        return Table([{column[len(name) + 1 :]: row[column] for column in inner} for row in self])

    def __getitem__(self, key: SupportsIndex | slice | str) -> Any:
        return self._column(snake(key)) if isinstance(key, str) else super().__getitem__(key)

    def __getattr__(self, name: str) -> Any:
        # An empty table has any column, but must not pass for a dict or an array with those who probe for one.
        if name.startswith("_") or name in ("keys", "dtype", "shape", "ndim"):
            raise AttributeError(name)
        try:
            return self._column(name.removesuffix("_"))
        except KeyError as error:
            raise AttributeError(*error.args) from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *{name.partition(".")[0] for name in self.columns}]

    def __repr__(self) -> str:
        return f"<Table of {len(self)} rows: {', '.join(self.columns)}>" if self else "[]"

    def _repr_html_(self) -> str | None:
        try:
            return self.to_pandas().to_html(max_rows=30, max_cols=20) if self else None
        except ImportError:
            return None

    def to_pandas(self) -> "pandas.DataFrame":
        import pandas

        return pandas.DataFrame(self)
