"""Images and volumes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native, _report
from ._arrays import Floats, contiguous, real_array
from ._assemble import schedule
from ._decompose import repairs
from ._earlier import Earlier, Report, earlier_run, is_report, only_method
from ._keywords import refuse_unknown
from ._messages import warn
from ._plot import plot_field
from ._read import Record
from ._replay import is_unchecked, replayed, unchecked_length
from ._settings import Settings, SettingsKeywords
from ._signals import Signals

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FieldDecomposition:
    """A field as a sum of rows. Masks and wavelengths are in the unit of `settings.spacing`, or in cells.

    Attributes:
        rows: The IMFs from fine to coarse, then the trend: shape (IMFs + 1, *x.shape).
        masks: Each IMF's mask length, the filter's radius.
        steps: How many times its moving average was subtracted.
        sds: The relative change in its last step.
        stop_reasons: Why that step was the last.
        significant: Whether it exceeds `Settings.eta` anywhere.
        end_reason: Why there are no more IMFs.
        settings: What was asked for.
        boundary: The one that was used where `settings` names none.
        filled: True where a cell was missing; the shape of `x`.
        channel_axis: The axis of `x` that holds joint channels, if any.
        repairs: Those that were asked for.
        origin: What the report says of the run.
    """

    rows: Floats
    masks: tuple[float, ...]
    steps: tuple[int, ...]
    sds: tuple[float, ...]
    stop_reasons: tuple[str, ...]
    significant: tuple[bool, ...]
    end_reason: str
    settings: Settings
    boundary: str
    filled: NDArray[np.bool_]
    channel_axis: int | None
    repairs: dict[str, Any] | None = None
    origin: dict[str, Any] | None = None

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return self.rows.astype(dtype or np.float64, copy=bool(copy))

    @property
    def imfs(self) -> Floats:
        """A view of shape (IMFs, *x.shape)."""
        return self.rows[:-1]

    @property
    def trend(self) -> Floats:
        """A view of the shape of `x`. It holds the field's mean."""
        return np.asarray(self.rows[-1])

    @property
    def wavelengths(self) -> Floats:
        """Each IMF's mean wavelength, from its gradient; of joint channels, in the one where it is strongest."""
        return self._summaries()[0][:-1]

    @property
    def amplitudes(self) -> Floats:
        """Each IMF's standard deviation times the root of 2: a plane wave's amplitude."""
        return self._summaries()[1][:-1]

    def standard_errors(self) -> NoReturn:
        """Fields have none."""
        raise ValueError("a field has no standard errors, since its noise is not modelled; decompose a line of it")

    def report(self, path: _report.Path | None = None, *, force: bool = False) -> dict[str, Any]:
        """As `Decomposition.report`."""
        filled = [self.filled] if self.channel_axis is None else np.moveaxis(self.filled, self.channel_axis, 0)
        return _report.of_field(self, self._channels(), filled, path, force)

    def _channels(self) -> Floats:
        """Shape (channels, rows, *field)."""
        return self.rows[np.newaxis] if self.channel_axis is None else np.moveaxis(self.rows, self.channel_axis + 1, 0)

    def _summaries(self) -> tuple[Floats, Floats]:
        spacing = np.atleast_1d(self.settings.spacing or 1.0).tolist()
        each = np.array(
            [
                _native.field_summaries(contiguous(own.reshape(len(own), -1)), own.shape[1:], spacing)
                for own in self._channels()
            ]
        )
        wavelengths, amplitudes = np.take_along_axis(each, each[:, 1:].argmax(axis=0)[np.newaxis], axis=0)[0]
        return wavelengths, amplitudes

    def plot(self, channel: int = 0) -> Figure:
        """Draws the field, the IMFs and the trend, or their middle slices, and returns the matplotlib figure."""
        titles = [f"IMF {number}: wavelength {length:.4g}" for number, length in enumerate(self.wavelengths, 1)]
        filled = self.filled if self.channel_axis is None else np.take(self.filled, channel, self.channel_axis)
        spacing = np.broadcast_to(self.settings.spacing or 1.0, filled.ndim)
        return plot_field(self._channels()[channel], filled, spacing, ["field", *titles, "trend"])

    def __repr__(self) -> str:
        shape = " x ".join(map(str, self.rows.shape[1:]))
        lines = [
            f"Decomposition of a {shape} field: {len(self.masks)} IMF(s) and the trend",
            "  IMF  wavelength  amplitude       mask  steps  stop",
        ]
        columns = zip(*self._summaries(), self.masks, self.steps, self.stop_reasons, strict=False)
        lines += [
            f"{number:5} {a:11.4g} {b:10.4g} {mask:10.6g} {steps:6}  {stop}"
            for number, (a, b, mask, steps, stop) in enumerate(columns, 1)
        ]
        return "\n".join(lines)


def decompose_field(
    x: ArrayLike,
    settings: Settings | None = None,
    *,
    channel_axis: int | None = None,
    engine: str = "fft",
    replay: FieldDecomposition | Report | None = None,
    missing: ArrayLike | None = None,
    fill: str | None = None,
    threads: int | None = None,
    matrix_limit: int | None = None,
    **changes: Any,
) -> FieldDecomposition:
    """Splits an image or a volume into IMFs, from fine to coarse, and a trend.

    Args:
        x: An array of 2 or 3 axes, or a `Record` of a field from `read`. It is never changed.
        settings: As for `decompose`, also as keywords. `boundary` and `spacing` may give one for each axis.
        channel_axis: One more axis, such as the colours', whose channels share their masks and steps.
        engine: "fft", or the far slower "direct" or "matrix". All give the same result.
        replay: An earlier result, a report or its path, whose settings, masks and steps are applied to `x`.
        missing: Values that mark a missing cell, beside NaN. With [], no value is refused as one.
        fill: "predict" or "linear" to fill missing cells, which are otherwise refused.
        threads: By default, one per core. The result does not depend on it.
        matrix_limit: The most cells, boundary included, that the matrix engine takes; by default 2048.

    Raises:
        ValueError: If `x` is empty or not finite, or a setting is out of range or is for signals only.
        MemoryError: If the job cannot fit.
    """
    refuse_unknown(changes, [*SettingsKeywords.__annotations__, "channel_axis", "replay", "missing", "fill"])
    if replay is not None and (settings is not None or changes):
        raise ValueError("replay brings its own settings; leave out the others")
    wanted, path = repairs(missing=missing, fill=fill), None
    if replay is None:
        settings = replace(settings or Settings(), **changes)
    else:
        earlier = _earlier(replay)
        settings, wanted, path = only_method(earlier, "a field")[0], earlier.repairs_beside(wanted), earlier.path
    if settings.bands is not None or settings.band_periods is not None:
        raise ValueError("bands are for signals; for a field, give masks or imfs")
    array = real_array(x, "the field")
    if isinstance(x, Record) and len(x.names) > 1:
        channel_axis = 0
    if array.ndim - (channel_axis is not None) not in (2, 3) or not -array.ndim <= (channel_axis or 0) < array.ndim:
        raise ValueError(f"the field has shape {array.shape}, but must have 2 or 3 axes beside any channel_axis")
    channel_axis = None if channel_axis is None else channel_axis % array.ndim
    channels = array[np.newaxis] if channel_axis is None else np.moveaxis(array, channel_axis, 0)
    shape = channels.shape[1:]
    given = Signals(
        contiguous(channels.reshape(len(channels), int(np.prod(shape)))), shape=shape, is_checked=isinstance(x, Record)
    )
    data = (given, wanted, 1.0, None)
    found, facts = _native.decompose(data, [(settings, None)], engine, True, threads, matrix_limit, warn)

    filled = np.zeros(given.channels.shape, dtype=np.bool_)
    if isinstance(x, Record):
        filled |= x.filled.reshape(filled.shape)
    for mask, own in zip(filled, found, strict=True):
        for start, end in own["repaired_runs"]:
            mask[start:end] = True

    def joined(parts: list[NDArray[Any]], before: int) -> NDArray[Any]:
        return parts[0] if channel_axis is None else np.stack(parts, channel_axis + before)

    return FieldDecomposition(
        rows=joined([own["rows"].reshape(-1, *shape) for own in found], 1),
        settings=settings,
        boundary=facts["boundary"],
        filled=joined([mask.reshape(shape) for mask in filled], 0),
        channel_axis=channel_axis,
        repairs=data[1],
        origin=_report.origin(facts, engine, True, settings.preset if replay is None else None, x, path),
        **schedule(found),
    )


def _earlier(replay: Any) -> Earlier:
    if is_report(replay):
        return earlier_run(replay)
    unchecked = {"unchecked_length": unchecked_length(replay)} if is_unchecked(replay) else {}
    return Earlier([(replayed(replay), None)], (replay.repairs or {}) | unchecked)
