"""Long tables."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import iterfilt
from iterfilt import IterfiltWarning, decompose

LENGTHS = {"007": 240, "NA": 300, "7": 150}


def series(name):
    days = np.arange(LENGTHS[name])
    return np.sin(2 * np.pi * days / 7) + np.sin(days / len(name) / 4) * (name != "7") + days / 100


@pytest.fixture(params=["stacked", "interleaved"])
def frame(request):
    def part(name):
        dates = pd.date_range("2020-01-01", periods=LENGTHS[name])
        return pd.DataFrame({"shop": name, "floor": LENGTHS[name], "date": dates, "sales": series(name)})

    whole = pd.concat(map(part, LENGTHS), ignore_index=True)
    return whole.sort_values("date", kind="stable") if request.param == "interleaved" else whole


def test_each_series_has_the_rows_that_it_has_alone_and_a_long_table_comes_back(frame):
    results = decompose(frame, by="shop", seasons="week")
    assert [result.name for result in results] == list(LENGTHS) and not results.failed
    for name in LENGTHS:
        assert_array_equal(results[name].rows, decompose(series(name), seasons=7).rows)
    table = pickle.loads(pickle.dumps(results)).to_frame()
    assert list(table)[:3] == ["shop", "date", "season1"] and list(table)[-1] == "trend"
    joined = table.merge(frame, on=["shop", "date"], validate="1:1")
    assert len(joined) == len(frame)
    assert_allclose(joined.loc[:, "season1":"trend"].sum(axis=1, skipna=False), joined.sales, atol=1e-12)
    again = decompose(frame.sort_values(["shop", "date"]), by="shop", replay=results)
    assert_allclose(again["NA"].rows, results["NA"].rows, atol=1e-10)


def test_ids_and_times_may_be_an_index_or_text(frame):
    expected = decompose(series("NA"), seasons=7).rows
    for form in (frame.set_index(["shop", "date"]).sales, frame.set_index("date"), frame.astype({"date": str})):
        assert_array_equal(decompose(form, by="shop", seasons="week")["NA"].rows, expected)
    with pytest.raises(ValueError, match=r"2 possible signals: \['sales', 'cost'\]"):
        decompose(frame.assign(cost=frame.sales), by="shop")
    with pytest.raises(ValueError, match="by is 'store', but must be one of the columns"):
        decompose(frame, by="store")


def test_a_bad_series_is_named_and_does_not_cost_the_others(frame):
    frame.loc[250, "sales"] = np.nan
    with pytest.warns(IterfiltWarning, match=r"series 'NA': index 10 \(from 0\): the value is missing"):
        results = decompose(frame, by="shop")
    assert [result.name for result in results] == ["007", "7"] and list(results.failed) == ["NA"]
    with pytest.raises(ValueError, match="series '007': .* two cycles"):
        decompose(frame, by="shop", seasons=200)


@pytest.mark.parametrize("kind", ["csv", "parquet", "json"])
def test_a_file_gives_a_record_for_each_id_as_it_is_written(frame, tmp_path, kind):
    path = tmp_path / f"shops.{kind}"
    frame.loc[250, "sales"] = np.nan
    if kind == "json":
        frame.to_json(path, orient="records", date_format="iso", double_precision=15)
    else:
        getattr(frame, f"to_{kind}")(path, index=False)
    with pytest.warns(IterfiltWarning, match='series "NA", .* the value is missing'):
        records = iterfilt.read(path, by="shop")
    assert list(records) == ["007", "7"] and records["7"].time_unit == "d"
    results = decompose(records, seasons="week")
    assert list(results.failed) == ["NA"] and results.by == "shop"
    assert_allclose(results["007"].rows[0], decompose(series("007"), seasons=7).rows[0], atol=1e-9)
