"""The manual's recipes hold."""

import re
from pathlib import Path

import pytest


@pytest.mark.filterwarnings("error::iterfilt.IterfiltWarning")
def test_the_recipes(monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[3])
    blocks = re.findall(r"```python\n(.*?)```", (Path(__file__).parents[3] / "docs/recipes.md").read_text(), re.DOTALL)
    assert len(blocks) > 5
    exec("\n".join(blocks), {})
