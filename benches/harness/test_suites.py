"""The suites of speed do what their user asks. No time is held to a limit."""

import csv
import json

import numpy as np
import pytest

from benches.harness import output, peers, race
from benches.if_against_fif import compare, engines
from benches.speed import speed

# On a busy machine, the usual limit would drop a method after one slow turn.
QUICK = ["--seconds", "0.001", "--limit", "1e100"]


@pytest.fixture
def record(tmp_path):
    np.save(tmp_path / "=mine.npy", np.random.default_rng(1).normal(size=300))
    return str(tmp_path / "=mine.npy")


def test_engines_agree_on_the_users_record_in_every_sweep(record, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(output, "FIGURES", tmp_path / "figures")
    cases = ["--sizes", "64", "32", "999", "--samples", "100", "--masks", "4", "9", "--deltas", "0.1", "0.001"]
    engines.main(["--signal", record, *cases, *QUICK, "--output", str(tmp_path / "out.json"), "--plot"])
    found = json.loads((tmp_path / "out.json").read_text())
    expected = [("length", 32), ("length", 64), ("mask", 4), ("mask", 9), ("delta", 10), ("delta", 1000)]
    for name in ("fft", "direct", "matrix", "numpy"):
        assert [(one["sweep"], one["value"]) for one in found if one["engine"] == name] == expected
    for fft, *others in zip(*[iter(found)] * 4, strict=True):
        assert all(one["rows"] == fft["rows"] and one["over_fft"] == one["seconds"] / fft["seconds"] for one in others)
    assert found[8]["steps"] == 20 and found[-1]["steps"] > 5 * found[-5]["steps"]
    assert "1 thread(s)" in capsys.readouterr().out and (tmp_path / "figures/engines.png").exists()


def test_an_engine_that_differs_is_named_and_one_that_refuses_is_left_out(tmp_path, capsys):
    (tmp_path / "own.py").write_text(
        "import iterfilt\n"
        "def close(x, settings, threads): return iterfilt.decompose(x, settings).rows * (1 + 1e-9 * (threads == 2))\n"
        "def shy(x, settings, threads): raise NotImplementedError('it has no such setting')\n"
    )
    added = ["--add", f"{tmp_path}/own.py:close", f"{tmp_path}/own.py:shy", "--only", "own.close", "own.shy"]
    arguments = [*added, "--sweeps", "length", "--sizes", "50", *QUICK]
    engines.main(arguments)
    assert "Left out: own.shy, since it has no such setting." in capsys.readouterr().out
    with pytest.raises(SystemExit, match="the components of own.close differ"):
        engines.main([*arguments, "--threads", "2"])


def test_the_peers_table_takes_windows_of_a_record_and_its_name_stays_text(record, tmp_path):
    speed.main(["--signal", record, "--only", "paper", *QUICK, "--output", str(tmp_path / "out.csv")])
    with (tmp_path / "out.csv").open() as file:
        found = [(one["signal"], one["samples"], one["method"]) for one in csv.DictReader(file)]
    assert found == [("'=mine.npy", n, name) for n in ("64", "256", "300") for name in ("default", "paper")]
    assert [race.Source("", np.arange(10.0)).draw(4, number)[0] for number in range(3)] == [0, 4, 1]
    assert list(peers.installed(("there", "json", np.copy), ("absent", "no_such_peer", np.copy))) == ["there"]


def test_each_timed_run_has_masks_of_its_own(tmp_path):
    note = f"open({str(tmp_path / 'masks')!r}, 'a').write(f'{{settings.masks}}\\n')"
    (tmp_path / "own.py").write_text(
        f"import iterfilt\ndef spy(x, settings, threads): {note}; return iterfilt.decompose(x, settings).rows\n"
    )
    cases = ["--sweeps", "mask", "--samples", "64", "--masks", "2", "--limit", "1e100", "--seconds", "0.3"]
    engines.main(["--add", f"{tmp_path}/own.py:spy", "--only", "own.spy", *cases, "--output", f"{tmp_path}/out.json"])
    seen = (tmp_path / "masks").read_text().splitlines()
    assert len(set(seen)) == len(seen) > 2 and json.loads((tmp_path / "out.json").read_text())[0]["spread"] > 0


def test_the_comparison_scores_the_users_signal_against_its_parts(tmp_path, monkeypatch):
    monkeypatch.setattr(output, "FIGURES", tmp_path)
    fast, slow = np.cos(np.arange(400) * np.pi / 4), np.cos(np.arange(400) * np.pi / 40)
    np.savetxt(tmp_path / "x.csv", np.c_[fast + slow, fast], delimiter=",", header="x,fast", comments="")
    np.save(tmp_path / "slow.npy", slow)
    (tmp_path / "own.py").write_text("def halves(x): return [x / 2, x / 2]")
    given = [f"{tmp_path}/x.csv", "--column", "x", "--parts", "fast", f"{tmp_path}/slow.npy"]
    compare.main([*given, "--add", f"{tmp_path}/own.py:halves", "--output", f"{tmp_path}/out.json"])
    found = {one["method"]: one for one in json.loads((tmp_path / "out.json").read_text())}
    assert found["IF"]["error"] == pytest.approx(found["FIF"]["error"]) and found["default"]["error"] < 0.01
    assert [found["own.halves"][key] for key in ("error", "orthogonality")] == pytest.approx([0.5**0.5, 0.5])
    assert (tmp_path / "comparison.png").exists()


def test_a_method_is_dropped_by_its_measured_growth():
    own = race.Race(race.parser("", "").parse_args([*QUICK, "--limit", "50"]))
    own.history = {"cubic": [(1, 1), (2, 8)], "linear": [(1, 4), (2, 8)]}
    assert race.exponent(own.history["cubic"]) == pytest.approx(3)
    assert list(own.run({"cubic": np.copy, "linear": np.copy}, [np.zeros(3)], effort=4)) == ["linear"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--output", "times.txt"], "must be a .csv or .json"),
        (["--signal", "absent.csv"], "absent.csv"),
        (["--only", "fast"], "the methods here are fft, direct"),
        (["--add", "absent.py:f"], "a colon and a function"),
        (["--masks", "1"], "at least 2"),
    ],
)
def test_bad_arguments_are_refused_before_any_timing(arguments, words):
    with pytest.raises(SystemExit, match=words):
        engines.main(arguments)
