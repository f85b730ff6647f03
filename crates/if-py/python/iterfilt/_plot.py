"""Drawing, with matplotlib if it is installed."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS = 2000


def plot_rows(rows: Floats, times: NDArray[Any], time_label: str) -> Figure:
    """The sum of the rows, then each row, on a shared time axis."""
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plotting needs matplotlib: pip install matplotlib") from error

    names = ["signal", *(f"IMF {number}" for number in range(1, len(rows))), "trend"]
    colours = ["#222222", *["#14609e"] * (len(rows) - 1), "#b5441b"]
    figure, panels = pyplot.subplots(
        len(names), sharex=True, figsize=(9, 0.6 + 0.85 * len(names)), layout="constrained"
    )
    for panel, row, name, colour in zip(panels, [rows.sum(axis=0), *rows], names, colours, strict=True):
        shown = _extremes(row)
        panel.plot(times[shown], row[shown], color=colour, linewidth=0.7)
        panel.set_ylabel(name)
        panel.margins(x=0)
    panels[-1].set_xlabel(time_label)
    figure.align_ylabels()
    return figure


def _extremes(row: Floats) -> NDArray[np.intp]:
    """The indices of the least and greatest sample in each pixel column, and of the ends."""
    width = -(-len(row) // _COLUMNS)
    columns = np.pad(row, (0, -len(row) % width), mode="edge").reshape(-1, width)
    starts = width * np.arange(len(columns))
    return np.unique(
        np.concatenate([[0, len(row) - 1], starts + columns.argmin(axis=1), starts + columns.argmax(axis=1)])
    )
