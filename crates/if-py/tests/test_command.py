"""The command that the package installs, and the names that it shares with Python and Rust."""

import dataclasses
import inspect
import os
import re
import signal
import subprocess
import sysconfig
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import iterfilt

COMMAND = Path(sysconfig.get_path("scripts")) / "iterfilt"
ROOT = Path(__file__).parents[3]
X = np.sin(np.arange(500) / 3) + np.arange(500) / 100
on_unix = pytest.mark.skipif(os.name != "posix", reason="needs signals and descriptors")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("x.npy", X)


def run(*arguments):
    return subprocess.run([COMMAND, *arguments], capture_output=True, encoding="utf-8")


def test_it_gives_pythons_rows_and_the_exit_codes():
    assert run("decompose", "x.npy", "-o", "rows.npy").returncode == 0
    assert_array_equal(np.load("rows.npy"), iterfilt.decompose(X).rows)
    assert run("decompose", "absent.npy").returncode == 1
    assert run("decompose", "x.npy", "--no-such-flag").returncode == 2


def test_one_version_throughout():
    own = version("iterfilt")
    assert run("--version").stdout == f"iterfilt {own}\n" and iterfilt.__version__ == own
    assert f"\nversion: {own}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert re.findall("^## (.*)", (ROOT / "CHANGELOG.md").read_text(encoding="utf-8"), re.MULTILINE)[0] == own


@on_unix
def test_a_closed_output_is_not_mistaken_for_a_file():
    subprocess.run(["sh", "-c", '"$0" decompose x.npy -o rows.npy >&- 2>&-', COMMAND], check=True)
    assert_array_equal(np.load("rows.npy"), iterfilt.decompose(X).rows)


@on_unix
def test_ctrl_c_ends_a_run_and_leaves_no_file():
    os.mkfifo("pipe")
    with subprocess.Popen([COMMAND, "decompose", "pipe", "-o", "rows.csv"], stderr=subprocess.PIPE) as process:
        # This returns once the command is reading.
        with open("pipe", "w"):
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == -signal.SIGINT
        assert b"Traceback" not in process.stderr.read()
    assert sorted(os.listdir()) == ["pipe", "x.npy"]


def test_a_setting_has_one_name():
    flags = {
        name.replace("-", "_") for name in re.findall(r"^ +(?:-\w, )?--(\S+)", run("decompose", "--help").stdout, re.M)
    }
    settings = {field.name for field in dataclasses.fields(iterfilt.Settings)}
    keywords = set(inspect.signature(iterfilt.decompose).parameters) - {"x", "settings", "axis", "changes"}
    assert settings | keywords <= flags
    rust = "".join(
        (ROOT / "crates/if-core/src" / name).read_text(encoding="utf-8") for name in ("settings.rs", "bands.rs")
    )
    assert settings - {"preset"} <= set(re.findall(r"pub fn with_(\w+)", rust))
