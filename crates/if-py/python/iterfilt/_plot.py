"""Pictures, with matplotlib if it is installed."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Floats, contiguous

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


# A `Decomposition`, whose module imports this one.
Drawn = Any

_COLUMNS = 2000

# Of a drawn IMFogram.
_DRAWN_WINDOWS = 1000

GUESSED = "#e9e9e9"
_REPAIRED = "#fbe3c4"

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


def plot_rows(
    rows: Floats, errors: Floats, times: NDArray[Any], labels: list[tuple[str, str]], time_label: str
) -> Figure:
    """The sum of the rows, then each row in its band, on a shared time axis. Each panel has a name and a note."""
    colours = ["#222222", *["#14609e"] * (len(rows) - 1), "#b5441b"]
    figure = _new_figure(0.8 + 0.85 * len(labels))
    panels = figure.subplots(len(labels), sharex=True)
    for panel, row, (name, note), colour in zip(panels, [rows.sum(axis=0), *rows], labels, colours, strict=True):
        for part, alpha in zip([row.real, row.imag] if np.iscomplexobj(row) else [row], (1, 0.4), strict=False):
            shown = _extremes(part)
            panel.plot(times[shown], part[shown], color=colour, linewidth=0.7, alpha=alpha)
        panel.set_ylabel(name, parse_math=False)
        panel.text(1.01, 0.5, note, transform=panel.transAxes, verticalalignment="center", parse_math=False)
        panel.margins(x=0)
    starts = np.arange(0, len(times), -(-len(times) // _COLUMNS))
    middles = times[(starts + np.r_[starts[1:], len(times)] - 1) // 2]
    for panel, row, error, colour in zip(panels[1:], rows.real, errors, colours[1:], strict=True):
        low, high = np.minimum.reduceat(row - 2 * error, starts), np.maximum.reduceat(row + 2 * error, starts)
        panel.fill_between(middles, low, high, color=colour, alpha=0.33, linewidth=0)
    panels[-1].set_xlabel(time_label, parse_math=False)
    figure.supxlabel("Bands: ±2 standard errors. Grey: ends that are guessed.", fontsize="small")
    figure.align_ylabels()
    return figure


def plot_field(rows: Floats, is_filled: NDArray[np.bool_], spacing: Floats, titles: list[str]) -> Figure:
    """The sum of the rows, then each row. A volume has a line of middle slices for each."""
    cuts = [None] if is_filled.ndim == 2 else [0, 1, 2]
    lines = -(-len(titles) * len(cuts) // 3)
    figure = _new_figure(2.7 * lines)
    for index, (row, title) in enumerate(zip([rows.sum(axis=0), *rows], titles, strict=True)):
        shown, is_imf = np.ma.masked_array(row, is_filled), 0 < index < len(rows)
        size = np.quantile(np.abs(row), 0.999)
        colours: dict[str, Any] = {"cmap": "RdBu_r", "vmin": -size, "vmax": size} if is_imf else {"cmap": "gray"}
        for number, cut in enumerate(cuts):
            panel = figure.add_subplot(lines, 3, 1 + index * len(cuts) + number, facecolor="#c9c29a")
            image, steps = (
                (shown, spacing) if cut is None else (shown.take(row.shape[cut] // 2, cut), np.delete(spacing, cut))
            )
            figure.colorbar(panel.imshow(image, aspect=steps[0] / steps[1], **colours), shrink=0.8)
            panel.set(title=title if number == 0 else f"across axis {cut}", xticks=[], yticks=[])
    return figure


def zoomed(times: NDArray[Any], zoom: tuple[Any, Any] | None) -> slice:
    """The samples from one time to another; None leaves an end open."""
    is_shown = np.ones(len(times), dtype=np.bool_)
    for end, compare in zip(zoom or (None, None), (np.greater_equal, np.less_equal), strict=True):
        if end is not None:
            is_shown &= compare(times, np.datetime64(end) if times.dtype.kind == "M" else end)
    shown = np.flatnonzero(is_shown)
    if zoom is not None and len(shown) < 2:
        raise ValueError(
            f"zoom is {zoom}, but must take in two samples or more; they run from {times[0]} to {times[-1]}"
        )
    return slice(shown[0], shown[-1] + 1)


def shade(panels: list[Axes], times: NDArray[Any], is_marked: NDArray[np.bool_], colour: str = _REPAIRED) -> None:
    """Each run of marked samples, at least a pixel column wide."""
    width = -(-len(times) // _COLUMNS)
    columns = np.pad(is_marked, (0, -len(times) % width)).reshape(-1, width).any(axis=1)
    edges = np.minimum(width * np.flatnonzero(np.diff(np.r_[0, columns, 0])), len(times) - 1)
    for panel in panels if len(edges) else []:
        spans = [(times[start], times[end] - times[start]) for start, end in edges.reshape(-1, 2)]
        panel.broken_barh(spans, (0, 1), transform=panel.get_xaxis_transform(), color=colour, zorder=0)


def _extremes(row: Floats) -> NDArray[np.intp]:
    """The indices of the least and greatest sample in each pixel column, and of the ends."""
    width = -(-len(row) // _COLUMNS)
    columns = np.pad(row, (0, -len(row) % width), mode="edge").reshape(-1, width)
    starts = width * np.arange(len(columns))
    return np.unique(
        np.concatenate([[0, len(row) - 1], starts + columns.argmin(axis=1), starts + columns.argmax(axis=1)])
    )


def draw_rows(result: Drawn, time: ArrayLike | None, zoom: tuple[Any, Any] | None, unit: str | None) -> Figure:
    times, label = _axis(result, time)
    result = result._even
    shown, shares, seasons = zoomed(times, zoom), result.energy_shares, len(result.seasons)
    if result._facts[0]["masks_vary"]:
        errors, guessed_ends = np.full(result.rows.shape, np.nan), np.zeros((len(result.rows), 2))
    else:
        errors, guessed_ends, _ = result._errors()
    with np.errstate(all="ignore"):
        sizes = np.hypot.reduce(errors, axis=1) / np.hypot.reduce(
            np.abs(result.rows - result.rows.mean(1)[:, None]), axis=1
        )
    names = [f"{'season' if row < seasons else 'IMF'} {row + 1}" for row in range(len(result.imfs))] + ["trend"]
    paces = [_native.pace(1 / result.rate, result.time_unit, period) + "\n" for period in result.mean_periods] + [""]
    notes = [
        f"{pace}energy {share:.1%}\nerror {_native.percentage(error) if np.isfinite(error) else '-'}"
        for pace, share, error in zip(paces, shares, sizes, strict=True)
    ]
    unit = _native.unit_in(result.name) if unit is None and isinstance(result.name, str) else unit
    labels = [
        (name + ("\n(logarithm)" if result.log else f"\n({unit})" if unit else ""), note)
        for name, note in zip(["signal", *names], ["", *notes], strict=True)
    ]
    values, bands = (result._forwards(own)[:, shown] for own in (result.rows, errors))
    figure = plot_rows(values, bands, times[shown], labels, label)
    index = np.arange(len(times))
    for panel, (early, late) in zip(figure.axes[1:], guessed_ends, strict=True):
        is_guessed = (index < early) | (index[::-1] < late)
        shade([panel], times[shown], (is_guessed[::-1] if result.is_backwards else is_guessed)[shown], GUESSED)
    shade(figure.axes, times[shown], _marked(result)[shown])
    return figure


def draw_imfogram(result: Drawn, frequency_axis: str, zoom: tuple[Any, Any] | None, overlap: float) -> Figure:
    times = np.arange(result.rows.shape[1]) / result.rate
    shown = zoomed(times, zoom)
    times, windows = times[shown], min(_DRAWN_WINDOWS, shown.stop - shown.start)
    ends, cells = _native.imfogram_tracks(contiguous(result._real_imfs()[:, shown]), (windows, overlap), frequency_axis)
    amplitudes, frequencies = np.moveaxis(cells.reshape(-1, windows, 2), -1, 0)
    middles = times[0] + (np.arange(windows) + 0.5) * len(times) / windows / result.rate
    rate, unit = result._units[0]
    figure = plot_tracks(middles, frequencies * rate, amplitudes, np.multiply(ends, rate), frequency_axis)
    shade(figure.axes[:1], times, _marked(result)[shown])
    figure.axes[0].set(xlim=(times[0], times[-1] + 1 / result.rate), xlabel=_time_label(result))
    figure.axes[0].set_ylabel(f"frequency ({unit})", parse_math=False)
    return figure


def draw_envelopes(imfs: Floats, rate: float, unit: str) -> Figure:
    figure = _new_figure(0.6 + 1.5 * len(imfs))
    for number, (amplitudes, peak, shown) in enumerate(_native.envelope_spectra(imfs), 1):
        panel, bins = figure.add_subplot(len(imfs), 1, number), _extremes(amplitudes[:shown])
        panel.plot(bins * rate / imfs.shape[1], amplitudes[bins], linewidth=0.9, label=f"peak at {peak * rate:.4g}")
        panel.set(ylabel=f"IMF {number}", xlim=0, ylim=0)
        panel.legend(loc="upper right", handlelength=0)
    figure.supxlabel(f"frequency of the envelope ({unit})", parse_math=False)
    return figure


def draw_orders(tracks: dict[float, Floats], unit: str) -> Figure:
    figure = _new_figure(5)
    panel = figure.subplots()
    for order in sorted(tracks):
        panel.plot(*tracks[order], label=f"order {order:g}")
    panel.set(ylabel="amplitude", ylim=0)
    panel.set_xlabel(f"speed ({unit})", parse_math=False)
    panel.legend()
    return figure


def _axis(result: Drawn, time: ArrayLike | None) -> tuple[NDArray[Any], str]:
    """The times in the order of real time, and their label."""
    samples, own = result.rows.shape[1], result.time
    if getattr(own, "tz", None) is not None:
        own = own.tz_localize(None)
    # An index of plain numbers may be mere labels, and need not be in the unit of `rate`.
    if time is None and (own is None or np.asarray(own).dtype.kind not in ("M" if hasattr(own, "hasnans") else "Mfiu")):
        return np.arange(result._even.rows.shape[1]) / result.rate, _time_label(result)
    times = np.asarray(own if time is None else time)
    if times.shape != (samples,):
        raise ValueError(f"time has shape {times.shape}, but must have one value for each of {samples} samples")
    has_unit = time is None and times.dtype.kind != "M" and result.time_unit
    return _on_grid(result, times), _time_label(result) if has_unit else "time"


def _on_grid(result: Drawn, times: NDArray[Any]) -> NDArray[Any]:
    if result._places is None:
        return np.asarray(result._forwards(times))
    order, points = np.argsort(result._places), np.arange(result._even.rows.shape[1])
    if times.dtype.kind not in "mM":
        return np.asarray(np.interp(points, result._places[order], times[order]))
    passed = times[order] - times[0]
    return np.asarray(times[0] + np.interp(points, result._places[order], passed.astype(float)).astype(passed.dtype))


def _time_label(result: Drawn) -> str:
    return f"time ({result.time_unit})" if result.time_unit else "sample" if result.rate == 1 else "time"


def _marked(result: Drawn) -> NDArray[np.bool_]:
    marked: NDArray[np.bool_] = result.repaired
    marked[[start for start, _ in result.jumps]] = True
    return marked[::-1] if result.is_backwards else marked
