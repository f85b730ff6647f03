"""Runs the manual's examples as a reader would: each page from the top, in one folder, with the installed package."""

import os
import re
import subprocess
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("*/README.md"), *ROOT.glob("crates/*/*.md")])
SCRIPTS = sysconfig.get_path("scripts")
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def run(*command, **environment):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", env=os.environ | environment)
    assert done.returncode == 0, f"{command[-1]}\n{done.stderr}"
    return done.stdout


def shell(script):
    """A line that builds is too slow to run twice, so it must be one that the project's own checks run."""
    checks = "".join((ROOT / name).read_text() for name in (".ci/run", ".github/workflows/ci.yml"))
    builds = re.compile(r"^(?:cargo|pip) [^#\n]*", re.MULTILINE)
    assert [line for line in builds.findall(script) if line.strip() not in checks] == []
    return run("bash", "-euo", "pipefail", "-c", builds.sub("", script), PATH=SCRIPTS + os.pathsep + os.environ["PATH"])


@each_page
@pytest.mark.filterwarnings("error::iterfilt.IterfiltWarning")
def test_the_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FIGURES", str(tmp_path))
    monkeypatch.delenv("ITERFILT", raising=False)
    for folder in ("data", "benches"):
        Path(folder).symlink_to(ROOT / folder)
    monkeypatch.syspath_prepend(tmp_path)
    names, printed = {}, ""
    for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "sh":
            printed = shell(text)
        elif language == "matlab":
            run("octave-cli", "--norc", "--no-history", "--path", SCRIPTS, "--eval", text)
        elif language == "text":
            assert [line for line in text.splitlines() if line not in printed.splitlines()] == [], printed
        else:
            assert language == "rust", "nothing runs this block"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@each_page
def test_the_links(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for link in re.findall(r'(?:\]\(|src=")(?!https:)([^)"]+)', prose):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors(target)), link
