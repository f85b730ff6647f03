"""What `decompose` is given, laid out for the native code."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats, contiguous, real_array
from ._labels import index_and_names, time_axis
from ._read import Record
from ._time import Times, as_dates, given_times, index_times


class Signals(NamedTuple):
    channels: Floats
    """Shape (channels, n). A complex channel is two, its real and its imaginary part."""
    is_single: bool = True
    halves: tuple[bool, ...] = ()
    """Which channels were float16, if that matters."""
    times: Times | None = None
    index: Any = None
    """The times, or a pandas index, as they were given."""
    names: tuple[Any, ...] = ()
    shape: tuple[int, ...] = ()
    """A field's axes."""
    is_complex: bool = False
    is_checked: bool = False
    """Whether the warnings about these samples have been given."""
    unit: str = ""
    """The unit of time that the rate is in, if there are no times to say."""
    calendar: str = ""
    filled: tuple[list[tuple[int, int]], ...] = ()
    """For each channel of a record: the runs of samples that were filled in when it was read."""
    places: Floats | None = None
    """Those of a record whose times are uneven."""
    has_rate: bool = False
    """Whether the caller has given one, which overrules irregular times."""


def signals(x: ArrayLike, axis: int | None, time: ArrayLike | None, will_resample: bool) -> Signals:
    if type(x) is np.ndarray and x.dtype == np.float64 and x.ndim == 1 and axis is None and time is None:
        # The usual case has nothing to look up, and looking is a fair share of a short signal's time.
        return Signals(contiguous(x[np.newaxis]))
    if isinstance(x, Record) and x.is_field:
        raise ValueError("the record holds a field; give it to decompose_field")
    parts = _parts(x)
    array, is_record = parts[0], isinstance(x, Record)
    is_column = axis is None and array.ndim == 2 and array.shape[0] > array.shape[1] == 1
    if array.ndim == 2 and not is_column:
        axis = time_axis(x, axis)
    is_transposed = is_column or _runs_down_columns(array, -1 if axis is None and is_record else axis)

    def by_channel(values: NDArray[Any]) -> NDArray[Any]:
        return values.T if is_transposed else np.atleast_2d(values)

    is_half = _is_half(x, array)
    halves = [bool(row.all()) for row in by_channel(np.broadcast_to(is_half, array.shape))] if is_half.any() else []
    index, names = (x.time, x.names) if isinstance(x, Record) else index_and_names(x, int(not is_transposed))
    if is_none(time):
        times = None
    elif time is not None or (is_record and will_resample and index is not None):
        index = index if time is None else time
        times = given_times(as_dates(index))
    else:
        times = index_times(index, will_resample)
    channels = by_channel(array) if len(parts) == 1 else np.stack([by_channel(part) for part in parts], axis=1)
    channels = contiguous(channels.reshape(len(channels) * len(parts), channels.shape[-1]))
    found = Signals(channels, array.ndim == 1 or is_column, tuple(halves), times, index, names, (), len(parts) > 1)
    if not isinstance(x, Record):
        return found
    filled = tuple(map(_runs, np.atleast_2d(x.filled))) if x.filled.shape[-1] == channels.shape[1] else ()
    places, unit = x.places if time is None and times is None else None, x.time_unit if time is None else ""
    return found._replace(is_checked=True, unit=unit, calendar=x.calendar, filled=filled, places=places)


def is_none(time: object) -> bool:
    """Whether the samples are to be taken as evenly spaced, whatever their index says."""
    return isinstance(time, str) and time == "none"


def _runs(flags: NDArray[np.bool_]) -> list[tuple[int, int]]:
    return [(start, end) for start, end in np.flatnonzero(np.diff(np.r_[0, flags, 0])).reshape(-1, 2).tolist()]


def _parts(x: ArrayLike) -> list[Floats]:
    """The signal, or its real and its imaginary part. A gap in one is a gap in both."""
    try:
        return [real_array(x, "the signal")]
    except ValueError:
        if not np.iscomplexobj(x):
            raise
    whole = np.ma.filled(np.asanyarray(x), np.nan)
    return [np.where(np.isnan(whole), np.nan, part).astype(np.float64) for part in (whole.real, whole.imag)]


def _runs_down_columns(array: Floats, axis: int | None) -> bool:
    if array.ndim not in (1, 2):
        raise ValueError(
            f"the signal has shape {array.shape}, but must be 1-D, or 2-D with an axis; see decompose_field"
        )
    if axis is not None and not -array.ndim <= axis < array.ndim:
        raise ValueError(f"axis is {axis}, but the signal has {array.ndim} dimension(s)")
    if axis is None and array.ndim == 2 and array.shape[0] > array.shape[1]:
        raise ValueError(f"the signal has shape {array.shape}; give axis=0 if time runs down the columns, else axis=1")
    return array.ndim == 2 and axis in (0, -2)


def _is_half(x: Any, array: Floats) -> NDArray[np.bool_]:
    """Broadcasts to the shape of `array`."""

    def is_half(dtype: Any) -> bool:
        return isinstance(dtype, np.dtype) and dtype.kind == "f" and dtype.itemsize == 2

    if hasattr(x, "columns") and hasattr(x, "dtypes"):
        return np.array([is_half(dtype) for dtype in x.dtypes], dtype=np.bool_)
    if isinstance(x, list | tuple) and array.ndim == 2:
        return np.array([[is_half(getattr(row, "dtype", None))] for row in x], dtype=np.bool_)
    first = x[0] if isinstance(x, list | tuple) and x else x
    return np.array(is_half(getattr(first, "dtype", None)))
