"""Tables for the terminal and for files, and figures."""

import csv
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from benches.made.signals import ROOT

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIGURES = Path(os.environ.get("FIGURES", ROOT / "target/figures"))


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(headings)} |\n|---|{'--:|' * (len(headings) - 1)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def rounded(value: float) -> str:
    """To two digits, without an exponent."""
    return f"{float(f'{value:.2g}'):,.12g}"


def write_records(path: Path, records: Sequence[Mapping[str, object]]) -> None:
    """As JSON if the name ends so, and otherwise as CSV, in which no text can pass for a formula."""

    def cell(value: object) -> object:
        return f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value

    with path.open("w", newline="", encoding="utf-8") as file:
        if path.suffix == ".json":
            json.dump(records, file, indent=1)
        elif records:
            csv.writer(file).writerows([list(records[0]), *(map(cell, record.values()) for record in records)])


def new_figure(width: float, height: float) -> "Figure":
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def figure_path(name: str) -> Path:
    FIGURES.mkdir(parents=True, exist_ok=True)
    return FIGURES / f"{name}.png"


def save(figure: "Figure", name: str) -> None:
    figure.savefig(figure_path(name), dpi=130)
    print(f"\nDrew {figure_path(name)}")
