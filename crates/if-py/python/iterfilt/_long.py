"""Series that are decomposed one by one: those of a long table, and records of different lengths."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from ._arguments import (
    is_none,
    subject,
    warn,
)
from ._read import Record, Records
from ._replay import Earlier, earlier_run
from ._result import Decomposition, Decompositions
from ._signals import (
    as_dates,
    is_named_as_time,
    is_temporal,
)

Series = tuple[Any, Any, Any]
"""Its id, its samples, and its times if those are not in the samples."""


def series_of(table: Any, by: Hashable | None, time: Any) -> tuple[Any, Iterable[Series]]:
    """The heading of the ids, and the series of a pandas frame or of a mapping."""
    if by is None:
        if time is not None:
            raise ValueError("each series of a mapping has its own times; leave out time")
        return getattr(table, "by", "series"), ((name, own, None) for name, own in table.items())
    if not hasattr(table, "groupby") or not hasattr(table, "iloc"):
        raise TypeError(f"by is for a pandas DataFrame, and this is {type(table).__name__}; for a file, see read(by=)")
    frame = table.to_frame() if table.ndim == 1 else table
    if by in frame.index.names and by not in frame.columns:
        frame = frame.reset_index(level=by) if frame.index.nlevels > 1 else frame.reset_index()
    if by not in frame.columns:
        raise ValueError(f"by is {by!r}, but must be one of the columns {list(frame.columns)}")
    groups = frame.groupby(by, sort=False, dropna=False, observed=True)
    others = [name for name in frame.columns if name != by]
    # What is the same all through each series only describes it.
    others = [name for name in others if (groups[name].nunique() > 1).any()] or others
    time = _time_column(frame, others, groups) if time is None else time
    if time is not None and not is_none(time) and (not _is_label(time) or time not in frame.columns):
        raise ValueError(f"with by, time must name one of the columns {list(frame.columns)}")
    values = [name for name in others if name != time and frame[name].dtype.kind in "biufc"]
    values = values or [name for name in others if name != time]
    if len(values) != 1:
        example = [by, *([] if time is None else [time]), *values[:1]]
        raise ValueError(f"there are {len(values)} possible signals: {values}; keep one, as in frame[{example}]")
    if time is None and frame.index.name is None and not is_temporal(as_dates(frame.index)):
        time = "none"  # The index numbers the rows of the table, and not the samples of a series.
    return by, ((name, own[values[0]], time if time is None or is_none(time) else own[time]) for name, own in groups)


def _is_label(time: Any) -> bool:
    return isinstance(time, str | int | tuple)


def _time_column(frame: Any, names: list[Any], groups: Any) -> Any:
    """One of dates, else one that is named as a time, else the first of several if it rises within each series."""
    dated = [name for name in names if frame[name].dtype.kind in "mM" or hasattr(frame[name].dtype, "freq")]
    named = [name for name in names if is_named_as_time(name)]
    rising = [name for name in names[:1] if len(names) > 1 and groups[name].is_monotonic_increasing.all()]
    return next(iter(dated + named + rising), None)


def _as_times(column: Any) -> Any:
    """An index, with any dates that are text as dates."""
    import pandas as pd

    times = as_dates(pd.Index(column))
    if times.inferred_type == "string":
        raise ValueError(f"the times are text such as {times[0]!r}; convert them with pandas.to_datetime")
    return times


def each_series(
    table: Any, by: Hashable | None, time: Any, decompose: Callable[[Any, Any, Any], Decomposition]
) -> Decompositions:
    """`decompose` takes a series' id, samples and times. One that it refuses is named, and does not cost the others."""
    heading, series = series_of(table, by, time)
    found, failed = Decompositions(), dict(table.failed) if isinstance(table, Records) else {}
    errors: dict[Any, str] = {}
    for name, samples, times in series:
        before = subject.set(f"series {name!r}: ")
        try:
            if by is not None and _is_missing(name):
                raise ValueError(f"the id is missing, in {len(samples)} row(s); give each row its id")
            found.append(decompose(name, samples, times if times is None or is_none(times) else _as_times(times)))
        except ValueError as error:
            errors[name] = f"series {name!r}: {error}"
        finally:
            subject.reset(before)
    if not found:
        raise ValueError(next(iter(errors.values()), "there are no series; give at least one"))
    found.by, found.failed = heading, failed | errors
    warn(*(f"{error}; the others were decomposed" for error in errors.values()))
    return found


def _is_missing(name: Any) -> bool:
    import pandas as pd

    return bool(pd.isna(name) is True)


def replays_by_name(replay: Any) -> Callable[[Any], Any]:
    """Gives a series its own, among the results or in the report of a long table."""
    if isinstance(replay, Earlier) and replay.series:
        known: dict[Any, Any] = {name: replace(own, path=replay.path) for name, own in replay.series.items()}
    elif isinstance(replay, Decompositions) and replay.by is not None:
        known = {result.name: result for result in replay}
    else:
        shared = None if replay is None else earlier_run(replay)
        return lambda _: shared

    def of_series(name: Any) -> Any:
        if (own := known.get(name, known.get(str(name)))) is None:
            raise ValueError("the replay has no such series; decompose it afresh")
        return own

    return of_series


def is_ragged(x: Any) -> bool:
    """Whether it is a list of signals that no array can hold."""
    if not isinstance(x, list | tuple) or len(x) < 2 or not _shape(x[0]):
        return False
    shapes = set(map(_shape, x))
    return len(shapes) > 1 and all(len(shape) == 1 for shape in shapes)


def _shape(item: Any) -> tuple[int, ...]:
    """Without converting it."""
    if isinstance(item, list | tuple | range):
        return (len(item), *(_shape(item[0]) if item else ()))
    return tuple(getattr(item.samples if isinstance(item, Record) else item, "shape", ()))


def each_record(count: int, axis: int | None, keywords: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The keywords of each. Those that hold an item for each record are shared out."""
    if keywords["joint"] or axis not in (None, 1, -1):
        wrong = "joint" if keywords["joint"] else "axis"
        raise ValueError(f"the records differ in length; leave out {wrong}, or cut them to one length")
    lists = {name: keywords[name] for name in ("time", "guide", "noise", "replay") if _has_items(name, keywords[name])}
    for name, items in lists.items():
        if len(items) != count:
            raise ValueError(f"{name} has {len(items)} items for {count} records; give one for each")
    return (keywords | {name: items[number] for name, items in lists.items()} for number in range(count))


def _has_items(name: str, value: Any) -> bool:
    return isinstance(value, list | tuple) and len(value) > 0 and (name == "replay" or bool(_shape(value[0])))
