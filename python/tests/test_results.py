"""Results as attributes, arrays and tables."""

import copy
import html
import json
import pickle
import typing

import numpy as np
import pandas as pd
import pytest

import timebin
from timebin import Record, Table

ROWS = [
    {"from": 0, "binSize": 2, "errorRate": None, "bob.loss": 0.1, "name": "a", "peaks": [], "counts": [1, 2]},
    {"from": 1, "binSize": None, "errorRate": {"value": 0.5}, "name": "b", "peaks": [{"at": 1}], "counts": [3, 4]},
]


def test_fields_are_snake_case_and_matrices_are_arrays(result):
    data = result.to_dict()
    assert (
        result.key_length.bits == result["key_length.bits"] == result["keyLength"]["bits"] == data["keyLength"]["bits"]
    )
    assert (result.clicks.cc.shape, result.clicks.cc.dtype, result.state.diagonal.dtype) == ((4, 4), np.int64, float)
    assert result.quality.singles[4] == data["quality"]["singles"]["4"]
    assert pd.Series(result.certified)["von_neumann_key"] == data["certified"]["vonNeumannKey"]
    assert "time_to_key" in dir(result) and result.comparison is None
    with pytest.raises(AttributeError, match="no field 'keylength', but there are .*key_length"):
        _ = result.keylength


def test_the_annotations_name_real_fields(result):
    def check(record):
        for name, hint in typing.get_type_hints(type(record)).items():
            assert name in record or type(None) in typing.get_args(hint), name
            if isinstance(record.get(name), Record):
                check(record[name])

    check(result)
    assert set(typing.get_type_hints(type(result.estimate))) == set(result.estimate)


def test_a_table_is_rows_and_columns():
    table = Table(ROWS)
    assert (len(table), table[1].from_, table[1].error_rate.value, table[0].error_rate) == (2, 1, 0.5, None)
    np.testing.assert_equal([table.bin_size, table.error_rate.value], [[2, np.nan], [np.nan, 0.5]])
    np.testing.assert_equal(table["bob.loss"], [0.1, np.nan])
    assert (table.name.tolist(), table.counts.tolist(), table.peaks[1][0].at) == (["a", "b"], [[1, 2], [3, 4]], 1)
    assert not hasattr(table, "size")


def test_pandas_takes_a_table_as_it_is(result):
    frame = pd.DataFrame(Table(ROWS))
    assert list(frame) == ["from", "bin_size", "bob.loss", "name", "peaks", "counts", "error_rate.value"]
    assert frame["error_rate.value"].dtype == float
    timeline = pd.DataFrame(result.timeline.rows)
    assert timeline["visibility.value"].tolist() == result.timeline.rows.visibility.value.tolist()
    assert pd.DataFrame(result.warnings).empty and len(result.warnings.code) == 0


def test_a_notebook_gets_the_report_in_a_frame_of_its_own(result):
    shown = result._repr_html_()
    assert shown.startswith("<iframe") and shown.count("<") == 2
    assert f"{result.key_length.bits:,}" in html.unescape(shown) and "<svg" in result.to_html()
    assert f"{result.key_length.bits:,}" in str(result)
    assert len(repr(result)) < 2500


def test_no_temporary_name_is_left_in_a_result(result):
    assert result.provenance.inputs[0].name == "<tags>"
    assert "/timebin-" not in json.dumps(result.to_dict())


def test_a_result_can_be_copied_and_pickled(result):
    rows = result.timeline.rows
    for twin in (copy.deepcopy(result), pickle.loads(pickle.dumps(result))):
        assert twin == result and twin.timeline.rows == rows and (twin.timeline.rows.to == rows.to).all()


def test_load_refuses_what_is_no_result(tmp_path):
    (tmp_path / "list.json").write_text("[]")
    for name, message in [("list.json", "it is no result"), ("none.json", "cannot be read")]:
        with pytest.raises(timebin.TimebinError, match=message):
            timebin.load(tmp_path / name)
