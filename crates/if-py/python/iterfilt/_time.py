"""When the samples were taken."""

import re
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

import numpy as np

from ._arrays import Floats, contiguous, real_array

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


def is_temporal(index: Any) -> bool:
    """Whether a pandas index holds dates or durations."""
    if not hasattr(index, "hasnans") or not len(index):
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
    """A pandas index of text as dates, if that is ISO 8601."""
    if getattr(index, "inferred_type", None) != "string" or not re.match(r"\d{4}-\d\d", index[0]):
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
    if not hasattr(index, "hasnans") or len(index) < 2:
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
