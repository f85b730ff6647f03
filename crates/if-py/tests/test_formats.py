"""Parquet, JSON and WFDB, as pyarrow, pandas and wfdb write them; and the formats that are only named."""

import datetime
import decimal
import itertools
import json

import h5py
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import wfdb
from numpy.testing import assert_allclose, assert_array_equal

import iterfilt

X = np.round(100 * np.sin(np.arange(300) / 3), 2)
HOURS = pd.date_range("2021-03-01", periods=300, freq="h")


def assert_hourly(record, expected=X):
    assert_allclose(record.samples, expected, atol=1e-9)
    assert (record.rate, record.time_unit, record.time[-1]) == (1, "h", HOURS[-1])


@pytest.mark.parametrize("compression", ["none", "snappy", "gzip", "zstd", "lz4"])
def test_parquet_in_every_layout(tmp_path, compression):
    table = pa.table({"site": ["north"] * 300, "when": HOURS, "x": pa.array(X, mask=np.arange(300) % 50 == 7)})
    for version, is_coded, rows in itertools.product(["1.0", "2.0"], [True, False], [300, 64]):
        options = {"data_page_version": version, "use_dictionary": is_coded, "row_group_size": rows}
        pq.write_table(
            table, tmp_path / "t", compression=compression, data_page_size=200, write_batch_size=20, **options
        )
        record = iterfilt.read(tmp_path / "t", fill="linear")
        assert_array_equal(np.flatnonzero(record.filled), np.arange(7, 300, 50))
        assert_hourly(record, np.where(record.filled, record.samples, X))


def test_parquet_types(tmp_path):
    path, whole = tmp_path / "t.parquet", np.round(X)
    exact = [decimal.Decimal(f"{value:.2f}") for value in X]
    columns = {kind: (whole.astype(kind), whole) for kind in ("i1", "i2", "i4", "i8", "f2", "f4")}
    columns |= {kind: (np.iinfo(kind).max - (whole + 100).astype(kind),) * 2 for kind in ("u1", "u4", "u8")}
    columns |= {f"decimal {digits}": (pa.array(exact, pa.decimal128(digits, 2)), X) for digits in (5, 12, 30)}
    columns |= {"text": ([str(value) for value in X], X), "s": ([{"x": value} for value in X], X)}
    table = pa.table({name: own[0] for name, own in columns.items()} | {"lists": [[1.0]] * 300})
    for options in [{}, {"store_decimal_as_integer": True, "use_dictionary": False, "use_byte_stream_split": ["f4"]}]:
        pq.write_table(table, path, **options)
        for name, (_, expected) in columns.items():
            assert_allclose(iterfilt.read(path, column="s.x" if name == "s" else name).samples, expected, rtol=1e-15)
    with pytest.raises(ValueError, match="holds lists"):
        iterfilt.read(path, column="lists.list.element")

    for unit in ("s", "ms", "us", "ns"):
        pd.DataFrame({"x": X}, HOURS.as_unit(unit).tz_localize("UTC").tz_convert("Asia/Tokyo")).to_parquet(path)
        assert_hourly(iterfilt.read(path))
    pq.write_table(pa.table({"t": HOURS, "x": X}), path, use_deprecated_int96_timestamps=True)
    assert_hourly(iterfilt.read(path))
    days = [datetime.date(1969, 12, 1) + datetime.timedelta(day) for day in range(300)]
    pq.write_table(pa.table({"day": days, "x": X}), path)
    assert_array_equal(iterfilt.read(path).time, np.array(days, "M8[D]"))

    pq.write_table(pa.table({"x": X}), path, compression="brotli")
    with pytest.raises(ValueError, match="compressed by BROTLI"):
        iterfilt.read(path)
    pd.DataFrame({"id": ["a", "b"] * 150, "t": HOURS[:150].repeat(2), "x": X}).to_parquet(path)
    with pytest.raises(ValueError, match=r'\("id"\) tells 2 series apart'):
        iterfilt.read(path)


@pytest.mark.parametrize("orient", ["columns", "index", "split", "table", "records", "lines", "values", "series"])
def test_json_as_pandas_writes_it(tmp_path, orient):
    frame, path = pd.DataFrame({"x": X}, HOURS.rename("t")), tmp_path / "t.json"
    own = (
        frame["x"] if orient == "series" else frame.reset_index() if orient in ("records", "lines", "values") else frame
    )
    own.to_json(
        path,
        orient={"lines": "records", "series": "index"}.get(orient, orient),
        lines=orient == "lines",
        date_format="iso",
    )
    assert_hourly(iterfilt.read(path))


def test_json_as_services_write_it(tmp_path):
    def read(value, **keywords):
        (tmp_path / "t.json").write_text(value if isinstance(value, str) else json.dumps(value, indent=1))
        return iterfilt.read(tmp_path / "t.json", **keywords)

    times, x = [str(time) for time in HOURS], X.tolist()
    hourly = {"time": times, "x": x}
    assert_hourly(read({"place": [52.5, "N"][0], "units": {"x": "K"}, "hourly": hourly}, column="x"))
    assert_hourly(read({"data": [{"t": t, "v": {"x": str(value)}} for t, value in zip(times, x, strict=True)]}))
    assert_hourly(read([["when", "x"], *map(list, zip(times, x, strict=True))]))
    both = {"daily": {"time": times[::24], "x": x[::24]}, "hourly": hourly}
    assert_hourly(read(both, column="hourly.x"))
    assert (read(both, column="daily.x").time_unit, read({"fs": 250, "x": x}).rate) == ("d", 250)
    assert read({"x": {str(1_600_000_000_000 + 10 * row): value for row, value in enumerate(x)}}).rate == pytest.approx(
        100
    )
    assert read([1, float("nan"), None, 4], fill="linear").samples.tolist() == [1, 2, 3, 4]
    assert read('[{"x": 1, "note": "NaN \\" NaN"}, {}, {"x": 5}]', fill="linear").samples.tolist() == [1, 3, 5]
    assert read('{"title": "run 7"}\n1\n2\n5\n').samples.tolist() == [1, 2, 5]
    for text, words in [
        (json.dumps(hourly, indent=1)[:-40], "truncated or damaged"),
        ('{"x": 1}\n{"x": 2}\n{"x": ', "truncated or damaged"),
        ('{"a": {"b": 1}}', "holds no table"),
        ("[[1, 2], [3, 4], [5]]", "row 3"),
        ('{"x": [1, 2, "oops", 4]}', '"oops" is not a number'),
        ("[" * 9999, "recursion"),
    ]:
        with pytest.raises(ValueError, match=words):
            read(text)


@pytest.mark.parametrize("kind", ["16", "212", "80", "24", "32"])
@pytest.mark.filterwarnings("ignore")
def test_wfdb_records_that_its_own_package_writes(tmp_path, kind):
    signals = np.c_[X, -2 * X[::-1] + 7, X**2][:299]
    signals[40, 1] = np.nan
    wfdb.wrsamp("r", 360, ["mV"] * 3, ["MLII", "V 5", "abp"], signals, fmt=[kind] * 3, write_dir=str(tmp_path))
    expected = wfdb.rdsamp(str(tmp_path / "r"))[0].T
    for name in ("r.hea", "r.dat"):
        record = iterfilt.read(tmp_path / name, column="all", fill="linear")
        assert (record.names, record.rate, record.time_unit) == (("MLII", "V 5", "abp"), 360, "s")
        assert_allclose(np.where(record.filled, np.nan, record.samples), expected, rtol=1e-12)


@pytest.mark.parametrize("kind", ["8", "16", "61", "160", "212", "310", "311"])
@pytest.mark.filterwarnings("ignore")
def test_wfdb_formats_offsets_skews_and_segments(tmp_path, kind):
    random = np.random.default_rng(3)
    for name in "ab":
        # Format 311 leaves the top two bits of a word clear.
        data = random.integers(1, 63 if kind == "311" else 127, 2406)
        (tmp_path / f"{name}.dat").write_bytes(data.astype("u1").tobytes())
        lines = [f"{name}.dat {kind}x2+6 50(-3)/mV 12 0 9 0 0 ecg", f"{name}.dat {kind}+6 0 12 5 9 0 0 resp"]
        (tmp_path / f"{name}.hea").write_text("\n".join(["# made up", f"{name} 2 125/3(0) 300", *lines, ""]))
    (tmp_path / "whole.hea").write_text("whole/3 2 125 650\na 300\n~ 50\nb 300\n")
    parts = [wfdb.rdrecord(str(tmp_path / name), smooth_frames=False).e_p_signal for name in "ab"]
    for index, (name, count) in enumerate([("ecg", 2), ("resp", 1)]):
        record = iterfilt.read(tmp_path / "whole.hea", column=name, fill="linear")
        expected = np.r_[parts[0][index], np.full(50 * count, np.nan), parts[1][index]]
        assert_allclose(np.where(record.filled, np.nan, record.samples), expected, rtol=1e-12)
        assert record.rate == 125 * count
    header = (tmp_path / "a.hea").read_text()
    (tmp_path / "a.hea").write_text(header.replace(f"{kind}+6", f"{kind}:4+6"))
    skewed = iterfilt.read(tmp_path / "a.hea", column="resp", fill="linear")
    assert_allclose(np.where(skewed.filled, np.nan, skewed.samples)[:296], parts[0][1][4:])
    for old, new, words in [
        (" 300", " 9000", "holds .* of 9000"),
        ("a.dat", "../a.dat", "not a file beside"),
        (f" {kind}+", " 17+", "format 17"),
    ]:
        (tmp_path / "a.hea").write_text(header.replace(old, new))
        with pytest.raises((ValueError, OSError), match=words):
            iterfilt.read(tmp_path / "a.hea", column="resp")


@pytest.mark.parametrize(
    ("files", "name"),
    [
        (
            {"r.vhdr": "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\n", "r.eeg": "\1\0\2\0"},
            "BrainVision",
        ),
        ({"r.cfg": "Station,7,1999\n2,2A,0D\n1,IA,,,A,1,0\n", "r.dat": "1,0,5,6\n2,833,7,8\n3,1666,2,1\n"}, "COMTRADE"),
        ({"r.uff": "    -1\n    58\nNONE\nNONE\n 1.0 2.0\n 3.0 4.0\n    -1\n"}, "UFF"),
        ({"r.zarr/zarr.json": '{"zarr_format": 3, "shape": [4, 5]}', "r.zarr": None}, "Zarr"),
    ],
)
def test_other_formats_are_named(tmp_path, files, name):
    for own, text in files.items():
        (tmp_path / own).parent.mkdir(exist_ok=True)
        text is None or (tmp_path / own).write_text(text)
    for own in files:
        with pytest.raises(ValueError, match=name):
            iterfilt.read(tmp_path / own)


def test_time_belongs_to_the_variable(tmp_path):
    with h5py.File(tmp_path / "t.h5", "w") as file:
        file["a/time"], file["a/x"], file["a/deep/y"] = np.arange(300) / 10, X, X
        file["b/x"], file["b/time"], file["c/x"] = X, np.arange(300) / 40, X
        file["clock/time"], file["data/z"], file["time/w"] = np.arange(99) / 5, X[:99], X[:50]
    rates = [iterfilt.read(tmp_path / "t.h5", column=name).rate for name in ("a/x", "y", "b/x", "c/x", "z", "w")]
    assert rates == [pytest.approx(10), pytest.approx(10), pytest.approx(40), None, pytest.approx(5), None]
    with pytest.raises(ValueError, match="has another time than"):
        iterfilt.read(tmp_path / "t.h5", column=["a/x", "b/x"])
