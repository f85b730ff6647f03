"""What `decompose` is given, laid out for the native code."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats, contiguous, real_array, real_list
from ._read import Record


class Signals(NamedTuple):
    channels: Floats
    """Shape (channels, n)."""
    is_single: bool
    halves: list[bool]
    """Which channels were float16, if that matters."""
    missing: list[float]
    fill: str | None
    times: Floats | None
    is_clock: bool
    """Whether the times are a clock's seconds."""
    is_checked: bool
    """Whether the warnings about these samples have been given."""
    is_backwards: bool = False
    """Whether the newest sample comes first."""


def signals(x: ArrayLike, axis: int | None, missing: ArrayLike | None, fill: str | None) -> Signals:
    array = real_array(x, "the signal")
    if type(x) is np.ndarray and x.dtype == np.float64 and x.ndim == 1 and axis is None and missing is None:
        # The usual case has nothing to look up, and looking is a fair share of a short signal's time.
        return Signals(contiguous(array[np.newaxis]), True, [], [], fill, None, False, False)
    is_transposed = _runs_down_columns(array, -1 if axis is None and isinstance(x, Record) else axis)

    def by_channel(values: NDArray[Any]) -> NDArray[Any]:
        return values.T if is_transposed else np.atleast_2d(values)

    is_half = _is_half(x, array)
    halves = [bool(row.all()) for row in by_channel(np.broadcast_to(is_half, array.shape))] if is_half.any() else []
    times, is_clock = _times(getattr(x, "index" if is_transposed or array.ndim == 1 else "columns", None))
    markers = [] if missing is None else real_list(missing, "missing")
    channels = contiguous(by_channel(array))
    order = x.time if isinstance(x, Record) else times
    is_backwards = order is not None and bool(order[0] > order[-1] and np.mean(order[1:] > order[:-1]) < 0.5)
    is_checked = isinstance(x, Record)
    return Signals(channels, array.ndim == 1, halves, markers, fill, times, is_clock, is_checked, is_backwards)


def _runs_down_columns(array: Floats, axis: int | None) -> bool:
    if array.ndim not in (1, 2):
        raise ValueError(f"the signal has shape {array.shape}, but must be 1-D, or 2-D with an axis")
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


def _times(index: Any) -> tuple[Floats | None, bool]:
    """What a pandas index says of time. Plain numbers count only if they rise: they may be mere labels."""
    if hasattr(index, "to_timestamp") and hasattr(index, "freq"):
        index = index.to_timestamp()
    kind = getattr(getattr(index, "dtype", None), "kind", None)
    if kind not in ("m", "M", "i", "u", "f") or not hasattr(index, "hasnans") or index.hasnans or len(index) < 2:
        return None, False
    if kind in ("m", "M"):
        # From the first stamp on, or a float would round nanoseconds away.
        return np.asarray(index - index[0]) / np.timedelta64(1, "s"), True
    if hasattr(index, "step") or not (index.is_monotonic_increasing and index.is_unique):
        return None, False
    times = contiguous(real_array(index - index[0], "the index"))
    return (times if np.isfinite(times[-1]) else None), False
