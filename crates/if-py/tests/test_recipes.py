"""The manual's recipes hold."""

import re
from pathlib import Path

import pytest


@pytest.mark.filterwarnings("error::iterfilt.IterfiltWarning")
@pytest.mark.parametrize("page", ["recipes", "workbench"])
def test_the_examples(page, monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[3])
    blocks = re.findall(r"```python\n(.*?)```", (Path(__file__).parents[3] / f"docs/{page}.md").read_text(), re.DOTALL)
    assert len(blocks) > 1
    exec("\n".join(blocks), {})
