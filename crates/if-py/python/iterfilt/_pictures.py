"""What the pictures of a result show."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _assess, _native, _rows, _summary
from ._arrays import contiguous
from ._plot import GUESSED, plot_rows, plot_tracks, shade, zoomed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ._result import Decomposition

# Of a drawn IMFogram.
_DRAWN_WINDOWS = 1000


def rows(result: Decomposition, time: ArrayLike | None, zoom: tuple[Any, Any] | None, unit: str | None) -> Figure:
    times, label = _axis(result, time)
    result = result._even
    shown, shares, seasons = zoomed(times, zoom), _rows.summaries(result.rows)[2], len(result.seasons)
    errors = _assess.errors(result, [[row] for row in range(len(result.rows))])
    sizes = np.hypot.reduce(errors.values, axis=1) / np.sqrt(len(times))
    names = [f"{'season' if row < seasons else 'IMF'} {row + 1}" for row in range(len(result.imfs))] + ["trend"]
    paces = [f"{period:.4g} {result.time_unit}".rstrip() + "\n" for period in result.mean_periods] + [""]
    notes = [
        f"{pace}energy {share:.1%}\nerror {_summary.percentage(error)}"
        for pace, share, error in zip(paces, shares, _summary.relative(sizes, result.rows), strict=True)
    ]
    unit = _native.unit_in(result.name) if unit is None and isinstance(result.name, str) else unit
    labels = [
        (name + ("\n(logarithm)" if result.log else f"\n({unit})" if unit else ""), note)
        for name, note in zip(["signal", *names], ["", *notes], strict=True)
    ]
    values, bands = (result._forwards(own)[:, shown] for own in (result.rows, errors.values))
    figure = plot_rows(values, bands, times[shown], labels, label)
    index = np.arange(len(times))
    for panel, (early, late) in zip(figure.axes[1:], errors.guessed_ends, strict=True):
        is_guessed = (index < early) | (index[::-1] < late)
        shade([panel], times[shown], (is_guessed[::-1] if result.is_backwards else is_guessed)[shown], GUESSED)
    shade(figure.axes, times[shown], _marked(result)[shown])
    return figure


def imfogram(result: Decomposition, frequency_axis: str, zoom: tuple[Any, Any] | None) -> Figure:
    times = np.arange(result.rows.shape[1]) / result.rate
    shown = zoomed(times, zoom)
    times, windows = times[shown], min(_DRAWN_WINDOWS, shown.stop - shown.start)
    ends, cells = _native.imfogram_tracks(contiguous(result._real_imfs()[:, shown]), windows, frequency_axis)
    amplitudes, frequencies = np.moveaxis(cells.reshape(-1, windows, 2), -1, 0)
    middles = times[0] + (np.arange(windows) + 0.5) * len(times) / windows / result.rate
    figure = plot_tracks(middles, frequencies * result.rate, amplitudes, np.multiply(ends, result.rate), frequency_axis)
    shade(figure.axes[:1], times, _marked(result)[shown])
    figure.axes[0].set(xlim=(times[0], times[-1] + 1 / result.rate), xlabel=_time_label(result))
    if result.time_unit or result.rate == 1:
        figure.axes[0].set_ylabel(f"frequency (1/{result.time_unit or 'sample'})", parse_math=False)
    return figure


def _axis(result: Decomposition, time: ArrayLike | None) -> tuple[NDArray[Any], str]:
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


def _on_grid(result: Decomposition, times: NDArray[Any]) -> NDArray[Any]:
    if result.places is None:
        return result._forwards(times)
    order, points = np.argsort(result.places), np.arange(result._even.rows.shape[1])
    if times.dtype.kind not in "mM":
        return np.asarray(np.interp(points, result.places[order], times[order]))
    passed = times[order] - times[0]
    return np.asarray(times[0] + np.interp(points, result.places[order], passed.astype(float)).astype(passed.dtype))


def _time_label(result: Decomposition) -> str:
    return f"time ({result.time_unit})" if result.time_unit else "sample" if result.rate == 1 else "time"


def _marked(result: Decomposition) -> NDArray[np.bool_]:
    marked = result.repaired
    marked[[start for start, _ in result.jumps]] = True
    return marked[::-1] if result.is_backwards else marked
