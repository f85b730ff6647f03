"""Python writes the command's report, and each replays the other's."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import iterfilt
from iterfilt import Stream, decompose, decompose_along, decompose_field, read, read_report

HERE = Path(__file__).parent
STORED = HERE.parents[1] / "if-cli/tests/command/stored"
T = np.arange(900)
X = 9 + np.sin(T / 2 + T**2 / 9000) + np.cos(2 * np.pi * T / 40) + np.random.default_rng(1).normal(0, 0.1, 900)
NOISE = np.random.default_rng(2).normal(0, 0.3, 500)
Y = np.sin(T / 5) + T / 300


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("noise.npy", NOISE)
    dirty = X + 6 * (T >= 600) + 30 * (T == 200)
    dirty[400:409] = np.nan
    pd.DataFrame({"time (s)": T / 4, "x": X, "y": Y, "dirty": dirty}).to_csv("in.csv", index=False)


def command(line):
    subprocess.run([sys.executable, "-m", "iterfilt", "decompose", *line.split()], check=True, capture_output=True)


def assert_alike(ours, theirs, place=""):
    if isinstance(theirs, dict):
        assert list(ours) == list(theirs), place
        for key in set(theirs) - {"seconds", "noise"}:
            assert_alike(ours[key], theirs[key], f"{place}.{key}")
    elif isinstance(theirs, list):
        assert len(ours) == len(theirs), place
        for index, pair in enumerate(zip(ours, theirs, strict=True)):
            assert_alike(*pair, f"{place}[{index}]")
    else:
        assert ours == (pytest.approx(theirs, rel=1e-7, abs=1e-12) if isinstance(theirs, float) else theirs), place


def rows(result):
    return result.rows if isinstance(result, iterfilt.Decomposition) else np.vstack([own.rows for own in result])


def written(path):
    return pd.read_csv(path).to_numpy().T[1:]


@pytest.mark.parametrize(
    ("column", "flags", "keywords"),
    [
        ("x", "", {}),
        ("x", "--preset paper --engine direct", {"preset": "paper", "engine": "direct"}),
        ("x", "--preset adaptive --max-steps 5", {"preset": "adaptive", "max_steps": 5}),
        ("x", "--seasons 10 --log", {"seasons": [10], "log": True}),
        ("x", "--band-periods 6,30", {"band_periods": [6, 30]}),
        ("x", "--stop-rule htfif --boundary symmetric", {"stop_rule": "htfif", "boundary": "symmetric"}),
        ("x", "--noise noise.npy", {"noise": NOISE}),
        ("x,y", "", {}),
        ("x,y", "--joint --imfs 3", {"joint": True, "imfs": 3}),
    ],
)
def test_the_report_is_the_commands_and_replays_both_ways(column, flags, keywords):
    command(f"in.csv --column {column} {flags} --report theirs.json -o theirs.csv")
    record = read("in.csv", column=column)
    result = decompose(record, **keywords)
    assert result.report("ours.json") == read_report("ours.json")
    assert_alike(read_report("ours.json"), read_report("theirs.json"))

    command("in.csv --replay ours.json -o again.csv")
    assert_allclose(written("again.csv"), rows(result), rtol=0, atol=1e-9)
    for report in ("theirs.json", Path("theirs.json"), read_report("theirs.json")):
        again = decompose(record, replay=report)
        assert_allclose(rows(again), written("theirs.csv"), rtol=0, atol=1e-9)
    assert again.report()["joint"] == keywords.get("joint", False)


def test_repairs_are_reported_by_place_and_made_again():
    dirty = pd.read_csv("in.csv")["dirty"].to_numpy()
    result = decompose(dirty, fill="predict", despike=True, jumps=True)
    (channel,) = result.report("ours.json")["channels"]
    assert channel["filled"] == [{"start": 400, "count": 9}] and channel["spikes"] == [{"start": 200, "count": 1}]
    assert channel["jumps"] == [{"start": 600, "size": pytest.approx(6, abs=0.5)}]
    assert_allclose(decompose(dirty, replay="ours.json").rows, result.rows, rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    ("x", "keywords"),
    [(X + 1j * Y, {}), (X, {"guide": np.full(900, 1 / 40)}), (np.ones(50), {"imfs": 2}), (T, {}), (T, {"imfs": 2})],
)
def test_what_only_python_is_given(x, keywords):
    result = decompose(x, **keywords)
    assert_allclose(decompose(x, replay=result.report()).rows, result.rows, rtol=0, atol=1e-9)


def test_a_long_table():
    table = pd.DataFrame({"id": ["a"] * 900 + ["b"] * 700, "time": np.r_[T, T[:700]], "v": np.r_[X, Y[:700]]})
    table.to_csv("long.csv", index=False)
    command("long.csv --by id --report theirs.json --errors errors.csv")
    results = decompose(read("long.csv", by="id"))
    assert_alike(results.report("ours.json"), json.loads(Path("theirs.json").read_text()))
    for again, result in zip(decompose(table, by="id", replay="theirs.json"), results, strict=True):
        assert_allclose(again.rows, result.rows, rtol=0, atol=1e-9)
    with pytest.raises(ValueError, match="a schedule for each series"):
        decompose(X, replay="ours.json")


def test_a_field():
    field = np.add.outer(X[:60], Y[:50])
    np.save("field.npy", field)
    command("field.npy --field --report theirs.json -o theirs.npy")
    result = decompose_field(field)
    assert_alike(result.report("ours.json")["imfs"], read_report("theirs.json")["imfs"])
    command("field.npy --field --replay ours.json -o again.npy")
    assert_allclose(np.load("again.npy"), result.rows, rtol=0, atol=1e-9)
    holes = field.copy()
    holes[1, 3:7] = holes[2, 9] = np.nan
    runs = decompose_field(holes, fill="linear").report()["channels"][0]["filled"]
    assert runs == [{"start": 53, "count": 4}, {"start": 109, "count": 1}]
    assert_allclose(decompose_field(field, replay="theirs.json").rows, np.load("theirs.npy"), rtol=0, atol=1e-9)
    with pytest.raises(ValueError, match="give it to decompose_field"):
        decompose(X, replay="ours.json")


def test_cubes_and_streams_take_a_report():
    result = decompose(X)
    assert_allclose(decompose_along([X, X], axis=1, replay=result.report())[:, 1], result.rows, rtol=0, atol=1e-9)
    assert Stream(X, replay=result.report()).masks == result.masks
    followed = decompose(X, preset="adaptive")
    for replay in (followed, followed.report(), decompose(X, replay=followed.report())):
        with pytest.raises(ValueError, match="has curves"):
            Stream(X, replay=replay)


@pytest.mark.parametrize(
    ("name", "signal"), [("default-1", "signal.txt"), ("adaptive-2", "sweeps.txt"), ("seasons-3", "seasonal.txt")]
)
def test_stored_reports_replay(name, signal):
    result = decompose(np.loadtxt(STORED / signal), replay=STORED / f"{name}.json")
    assert_allclose(result.rows, np.load(STORED / f"{name}.npy"), rtol=0, atol=1e-9)


def test_an_earlier_report_despikes_what_recurs():
    record, report = read(STORED / "heart.csv"), read_report(STORED / "spared-3.json")
    spared, older = decompose(record, replay=report), decompose(record, replay=report | {"format": 2})
    assert_allclose(spared.rows, np.load(STORED / "spared-3.npy"), rtol=0, atol=1e-9)
    assert len(older.repaired_runs) > len(spared.repaired_runs)


@pytest.mark.parametrize("name", ["default", "paper", "reflect", "given"])
def test_a_stored_pickle_gives_a_report_that_replays(name):
    stored = pickle.loads((HERE / "release-0.1.0.pickle").read_bytes())
    assert_allclose(decompose(stored["signal"], replay=stored[name].report()).rows, stored[name].rows, atol=1e-10)


def test_the_input_is_never_written_over():
    before = Path("in.csv").read_bytes()
    with pytest.raises((ValueError, OSError), match="input"):
        decompose(read("in.csv", column="x")).report("./in.csv")
    assert Path("in.csv").read_bytes() == before


def test_what_is_no_report_is_refused():
    report = decompose(X).report()
    Path("later.json").write_text(json.dumps(report | {"format": 99}))
    with pytest.raises(ValueError, match="later.json.*99"):
        read_report("later.json")
    with pytest.raises(ValueError, match="in.csv"):
        decompose(X, replay="in.csv")
    with pytest.raises(FileNotFoundError):
        read_report("absent.json")
    with pytest.raises(ValueError, match="of one call"):
        iterfilt.Decompositions([decompose(X), decompose(Y, preset="paper")]).report()


def test_complex_channels_keep_their_own_settings_through_a_replay():
    x = np.exp(1j * np.arange(300) / [[2], [5]])
    earlier = [decompose(x[0], boundary="reflect"), decompose(x[1], boundary="periodic")]
    assert [own.boundary for own in decompose(x, replay=earlier)] == ["reflect", "periodic"]
