"""Drawing, with matplotlib if it is installed."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS = 2000

# A line is not drawn under this share of the strongest amplitude, nor where it leaps by this share of the height.
_FAINT = 5e-3
_LEAP = 0.12


def _new_figure(height: float) -> Figure:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plotting needs matplotlib: pip install matplotlib") from error
    return pyplot.figure(figsize=(9, height), layout="constrained")


def plot_tracks(times: Floats, frequencies: Floats, amplitudes: Floats, ends: Floats, scale: str) -> Figure:
    """Each row of `frequencies` as a line, with the strongest stretches on top."""
    figure = _new_figure(5)
    from matplotlib.collections import LineCollection

    points = np.stack(np.broadcast_arrays(times, np.maximum(frequencies, ends[0] / 2)), axis=-1)
    segments = np.stack([points[:, :-1], points[:, 1:]], axis=2).reshape(-1, 2, 2)
    sizes = np.minimum(amplitudes[:, :-1], amplitudes[:, 1:]).ravel()
    height = np.log if scale == "log" else np.asarray
    leaps = np.ptp(height(segments[..., 1]), axis=1) / np.ptp(height(ends))
    strongest, order = sizes.max(initial=np.finfo(float).tiny), np.argsort(sizes)
    shown = order[((sizes > _FAINT * strongest) & (leaps < _LEAP))[order]]
    lines = LineCollection(list(segments[shown]), array=sizes[shown], cmap="magma_r", linewidths=2, capstyle="round")
    lines.set_clim(0, strongest)
    panel = figure.subplots()
    panel.add_collection(lines)
    panel.set(yscale=scale, ylim=ends, ylabel="frequency")
    figure.colorbar(lines, label="amplitude")
    return figure


def plot_rows(rows: Floats, times: NDArray[Any], time_label: str) -> Figure:
    """The sum of the rows, then each row, on a shared time axis."""
    names = ["signal", *(f"IMF {number}" for number in range(1, len(rows))), "trend"]
    colours = ["#222222", *["#14609e"] * (len(rows) - 1), "#b5441b"]
    figure = _new_figure(0.6 + 0.85 * len(names))
    panels = figure.subplots(len(names), sharex=True)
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
