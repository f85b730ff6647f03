"""Tables for the terminal and figures for the docs."""

from collections.abc import Iterable, Sequence

from matplotlib.figure import Figure
from signals import ROOT


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(headings)} |\n|---|{'--:|' * (len(headings) - 1)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def save(figure: Figure, name: str) -> None:
    path = f"docs/figures/{name}.png"
    figure.savefig(ROOT / path, dpi=130)
    print(f"\nDrew {path}")
