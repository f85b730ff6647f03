"""What `decompose` is given, with its times and labels, laid out for the native code."""

from __future__ import annotations

import re
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import Floats, contiguous, is_none, real_array, runs
from ._read import Record

TIME_WORDS = {"t", "time", "timestamp", "date", "datetime", "ds", "day", "month", "year", "hour", "step", "period"}

_SECOND = np.timedelta64(1, "s")


@dataclass(frozen=True)
class Times:
    """Times as the native code takes them."""

    elapsed: Floats
    """From the first one on, or a float would round nanoseconds away."""
    first: Any
    is_clock: bool
    """Whether `elapsed` is a clock's seconds."""
    origin: float | None = None
    """For dates, the seconds from 1970 to the first."""
    stands_for: Any = None
    """The first date in a model's calendar, if its months have been replaced by real ones."""
    calendar: str = ""
    """That of a model's dates, which sets the length of its year."""

    def on_grid(self, elapsed: Floats, like: Any) -> Any:
        """Other times, of the kind of `like`."""
        if _is_model_date(self.first) or self.stands_for is not None:
            dates = self._model_dates(elapsed)
            return type(like)(dates, name=like.name) if hasattr(like, "hasnans") else np.array(dates)
        if self.is_clock:
            unit, per_second = ("ns", 1e9) if abs(elapsed[1] - elapsed[0]) < 1e-3 else ("us", 1e6)
            offsets = np.round(elapsed * per_second).astype(f"timedelta64[{unit}]")
        else:
            offsets = elapsed
        if not hasattr(like, "hasnans"):
            return self.first + offsets
        import pandas as pd

        return pd.Index(pd.Index(offsets) + self.first, name=like.name)

    def _model_dates(self, elapsed: Floats) -> list[Any]:
        if self.stands_for is None:
            return [self.first + timedelta(seconds=seconds) for seconds in elapsed]
        months = (self.first + np.round(elapsed).astype("timedelta64[s]")).astype("datetime64[M]").astype(int)
        day = min(self.stands_for.day, 28)
        return [self.stands_for.replace(year=1970 + month // 12, month=1 + month % 12, day=day) for month in months]


def _is_model_date(value: Any) -> bool:
    """One of cftime's, whose calendar may be noleap or 360_day."""
    return hasattr(value, "calendar") and hasattr(value, "dayofyr")


def _model_times(dates: Any) -> Times:
    months = np.array([12 * (date.year - 1970) + date.month - 1 for date in dates])
    days = [date.day for date in dates]
    # The middles of months, and their ends, are up to three days apart.
    if len(set(months)) == len(months) > 1 and max(days) - min(days) <= 3:
        return replace(given_times(months.astype("datetime64[M]")), stands_for=dates[0])
    elapsed = np.array([(date - dates[0]).total_seconds() for date in dates])
    return Times(elapsed, dates[0], True, calendar=dates[0].calendar)


def _subtractable(values: Any) -> Any:
    """Dates or durations in a form whose differences NumPy can hold."""
    if hasattr(values.dtype, "pyarrow_dtype"):
        import pandas as pd

        values = (pd.DatetimeIndex if values.dtype.kind == "M" else pd.TimedeltaIndex)(values).array
    is_pandas = hasattr(values, "asi8")
    if (getattr(values, "unit", "ns") if is_pandas else np.datetime_data(values.dtype)[0]) != "ns":
        return values
    counts = values.asi8 if is_pandas else values.astype(np.int64)
    # Nanoseconds overflow after 292 years.
    if int(counts.max()) - int(counts.min()) < 2**63:
        return values
    return values.as_unit("us") if is_pandas else values.astype(f"{values.dtype.kind}8[us]")


def _is_pandas(index: Any) -> bool:
    """An index of one level, or a column."""
    return getattr(index, "nlevels", 1) == 1 and hasattr(index, "hasnans")


def is_temporal(index: Any) -> bool:
    """Whether a pandas index holds dates or durations."""
    if not _is_pandas(index) or not len(index):
        return False
    is_object = index.dtype.kind == "O" and (hasattr(index[0], "toordinal") or hasattr(index[0], "total_seconds"))
    return is_object or hasattr(index, "to_timestamp") or index.dtype.kind in "mM"


def given_times(time: Any) -> Times:
    """Numbers, dates or durations, in any container."""
    if hasattr(time, "to_timestamp") and hasattr(time, "freq"):
        time = time.to_timestamp()
    values = time.array if hasattr(time, "hasnans") else np.asarray(time)
    if values.ndim != 1 or not len(values):
        raise ValueError(f"time has shape {values.shape}, but must have one value for each sample")
    if values.dtype.kind == "O" and _is_model_date(values[0]):
        return _model_times(values)
    if values.dtype.kind == "O" and hasattr(values[0], "toordinal"):
        values = np.array(values, dtype="datetime64[us]")
    elif values.dtype.kind == "O" and hasattr(values[0], "total_seconds"):
        values = np.array(values, dtype="timedelta64[us]")
    if values.dtype.kind not in "mM":
        numbers = real_array(values, "time")
        whole = (
            np.asarray(values).astype(np.int64) if values.dtype.kind in "iu" and np.isfinite(numbers).all() else numbers
        )
        return Times(contiguous(np.asarray(whole - whole[0], dtype=np.float64)), whole[0], False)
    if isinstance(values, np.ndarray) and np.datetime_data(values.dtype)[0] in "YM" and values.dtype.kind == "M":
        values = values.astype("datetime64[D]")
    values = _subtractable(values)
    first = values[0]
    elapsed = contiguous(np.asarray(values - first) / _SECOND)
    if values.dtype.kind == "m" or np.isnan(elapsed[0]):
        return Times(elapsed, first, True)
    local = first.tz_localize(None).to_datetime64() if hasattr(first, "tz_localize") else first
    return Times(elapsed, first, True, float((local - np.datetime64(0, "s")) / _SECOND))


def is_named_as_time(name: Any) -> bool:
    return str(name).lower().split(" (")[0] in TIME_WORDS


def as_dates(index: Any) -> Any:
    """An index, a column or an array of text as dates, if that is ISO 8601."""
    is_text = getattr(index, "ndim", 0) == 1 and index.dtype.kind in "OU"
    if not is_text or not isinstance(first := next(iter(index), None), str) or not re.match(r"\d{4}-\d\d", first):
        return index
    if isinstance(index, np.ndarray):
        with suppress(ValueError), warnings.catch_warnings():
            # NumPy warns that it converts zones to UTC.
            warnings.simplefilter("ignore")
            return index.astype("datetime64[us]")
        return index
    import pandas as pd

    for utc in (False, True):
        with suppress(ValueError), warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)
            if (dates := pd.to_datetime(index, format="ISO8601", utc=utc)).dtype.kind == "M":
                return dates
    return index


def index_times(index: Any, will_resample: bool) -> Times | None:
    """What a pandas index says of time. Plain numbers may be mere labels."""
    if not _is_pandas(index) or len(index) < 2:
        return None
    index = as_dates(index)
    if is_temporal(index):
        return given_times(index)
    if index.dtype.kind not in "iuf" or index.hasnans or (hasattr(index, "step") and not will_resample):
        return None
    times = given_times(index)
    if will_resample or is_named_as_time(index.name):
        return times
    steps = np.diff(times.elapsed)
    if not np.isfinite(steps).all() or (steps <= 0).any():
        return None
    # Rows that were picked from a table keep their numbers, and only whole steps show that some are absent.
    are_picked = index.dtype.kind != "f" and index.name is None and (steps % np.median(steps)).any()
    return None if are_picked else times


def clock_of(x: Any) -> tuple[list[float], bool] | None:
    """The seconds of the dates or durations that label the samples, and whether they are dates."""
    index: Any = as_dates(x.index) if hasattr(x, "iloc") else getattr(x, "time", None)
    index = getattr(index, "values", index) if hasattr(x, "dims") else index
    is_clock = is_temporal(index) or (getattr(index, "ndim", 0) == 1 and index.dtype.kind in "mM" and len(index))
    if not is_clock or _is_model_date(index[0]):
        return None
    if getattr(index, "tz", None) is not None:
        index = index.tz_convert(None)
    times = given_times(index)
    start = times.origin if times.origin is not None else float(times.first / _SECOND)
    return (start + times.elapsed).tolist(), times.origin is not None


def axis_labels(x: Any) -> list[Any]:
    """A pandas index, or None, for each axis. Empty for a plain array."""
    if hasattr(x, "iloc"):
        return list(x.axes)
    return [x.indexes.get(dimension) for dimension in x.dims] if is_data_array(x) else []


def time_axes(x: Any) -> list[int]:
    """Those that are labelled with dates or durations, or else named as time."""
    found = [axis for axis, labels in enumerate(axis_labels(x)) if is_temporal(labels)]
    if not found and is_data_array(x):
        return [axis for axis, name in enumerate(x.dims) if str(name).lower() in ("time", "t")]
    return found


def time_axis(x: Any, given: int | None) -> int | None:
    """Of two axes, the one that is given, or else the only one that is labelled as time."""
    found = time_axes(x)
    if len(found) != 1 or x.shape[found[0]] < 2:
        return given
    if given in (1 - found[0], -1 - found[0]):
        raise ValueError(f"axis is {given}, but the times are along axis {found[0]}; leave axis out to follow them")
    return found[0] if given is None else given


def index_and_names(x: Any, along: int) -> tuple[Any, tuple[Any, ...]]:
    """The labels of the samples, and of the channels."""
    labels = axis_labels(x)
    if len(labels) == 1:
        return labels[0], (x.name,)
    if not labels:
        return None, tuple(getattr(x, "column_names", getattr(x, "columns", ()))) if along == 0 else ()
    return labels[along], () if labels[1 - along] is None else tuple(labels[1 - along])


def is_data_array(x: Any) -> bool:
    return hasattr(x, "indexes") and hasattr(x, "dims")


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
    filled = tuple(map(runs, np.atleast_2d(x.filled))) if x.filled.shape[-1] == channels.shape[1] else ()
    places, unit = x.places if time is None and times is None else None, x.time_unit if time is None else ""
    return found._replace(is_checked=True, unit=unit, calendar=x.calendar, filled=filled, places=places)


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


def has_bands_in_time(x: Any, settings: Any) -> bool:
    """In xarray, bands are in the unit of its time, as the command's are in a file."""
    return settings is not None and bool(settings.bands or settings.band_periods) and is_data_array(x)
