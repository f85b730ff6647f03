"""The series in a pandas, Polars or Arrow table, a mapping or a ragged list."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arguments import is_none, subject, warn
from ._read import Record, Records
from ._replay import Earlier, earlier_run
from ._result import Decomposition, Decompositions
from ._signals import as_dates, is_named_as_time, is_temporal


def is_table(x: Any) -> bool:
    return hasattr(x, "columns") and hasattr(x, "shape")


def columns_of(table: Any) -> dict[Any, Any]:
    """pandas' stay what they are, since NumPy has no zones or periods."""
    import narwhals as nw

    if hasattr(table, "iloc"):
        return dict(table.items())
    return {own.name: own.to_numpy() for own in nw.from_native(table, eager_only=True).iter_columns()}


def _picked(column: Any, rows: NDArray[np.intp]) -> Any:
    return getattr(column, "iloc", column)[rows]


def _holds_dates(column: Any) -> bool:
    if hasattr(column.dtype, "freq") or column.dtype.kind in "mM":
        return True
    first = next(iter(column), None) if column.dtype.kind in "OU" else None
    return hasattr(first, "toordinal") or (isinstance(first, str) and as_dates(column) is not column)


def _times_in(columns: dict[Any, Any], name: Any) -> Any:
    if not isinstance(name, Hashable) or name not in columns:
        raise ValueError(f"time is {name!r}, but must name one of the columns {list(columns)}")
    times = columns[name]
    if hasattr(times, "iloc"):
        import pandas as pd

        times = pd.Index(times)
    times = as_dates(times)
    if isinstance(first := next(iter(times), None), str):
        raise ValueError(f"the times are text such as {first!r}; convert them to dates, as pandas.to_datetime does")
    return times


def without_time(x: Any, time: Any, axis: int | None) -> tuple[Any, Any, int | None]:
    """The signals of a table, its times and its axis. A column of dates is the time, unless something else is."""
    if getattr(getattr(x, "index", None), "nlevels", 1) > 1:
        x = _one_level(x)
    if not is_table(x):
        return x, time, axis
    columns = columns_of(x)
    dated = [name for name, column in columns.items() if _holds_dates(column)]
    is_indexed, is_name = is_temporal(as_dates(getattr(x, "index", None))), np.isscalar(time) and not is_none(time)
    if time is None and len(dated) > 1 and not is_indexed:
        raise ValueError(f"the columns {dated} all hold dates; name one, as in time={dated[0]!r}")
    if time is None and dated and not is_indexed:
        time, is_name = dated[0], True
    if is_name and getattr(getattr(x, "index", None), "name", None) == time and time not in columns:
        time, is_name, axis = x.index, False, axis or 0
    if not dated and not is_name:
        return x, time, axis
    if axis in (1, -1):
        raise ValueError(f"axis is {axis}, but the times run down a column; leave axis out")
    signals = [name for name in columns if name not in dated and not (is_name and name == time)]
    time = _times_in(columns, time) if is_name else time
    if not signals:
        raise ValueError(f"the columns {list(columns)} hold no signal beside the time; add one")
    kept = x.loc[:, signals] if hasattr(x, "iloc") else x.select(signals)
    return kept, time, axis if len(signals) == 1 else 0


def _one_level(x: Any) -> Any:
    """Of a MultiIndex of rows, the level of dates counts. Without one, the levels are mere labels."""
    levels = [x.index.get_level_values(level) for level in range(x.index.nlevels)]
    dates = next((level for level in levels if is_temporal(as_dates(level))), None)
    ids = [level.name for level in levels if level is not dates and level.nunique() > 1]
    if dates is not None and ids and dates.has_duplicates:
        raise ValueError(f"the index has a series for each {ids[0]!r}; add by={ids[0]!r}")
    return x if dates is None else x.set_axis(dates)


def long_series(table: Any, by: Hashable, time: Any) -> Iterator[tuple[Any, Any, Any]]:
    """Each one's id, samples and times. The id is None for the rows that have none."""
    if hasattr(table, "iloc"):
        table = table.to_frame() if table.ndim == 1 else table
        if table.index.nlevels > 1 or any(
            name is not None and name in table.index.names for name in (by, time) if np.isscalar(name)
        ):
            table = table.reset_index(
                [name for name in table.index.names if name not in table.columns] if all(table.index.names) else None
            )
    if not is_table(table):
        raise TypeError(f"by is for a DataFrame, and this is {type(table).__name__}; for a file, see read(by=)")
    columns = columns_of(table)
    if by not in columns:
        raise ValueError(f"by is {by!r}, but must be one of the columns {list(columns)}")
    groups = _groups(columns.pop(by))
    # What is the same all through each series only describes it.
    names = [name for name, own in columns.items() if _varies(own, groups)] or list(columns)
    time = _time_column({name: columns[name] for name in names}, groups) if time is None else time
    times = None if time is None or is_none(time) else _times_in(columns, time)
    others = [name for name in names if name != time and not _holds_dates(columns[name])]
    values = [name for name in others if columns[name].dtype.kind in "biufc"] or others
    if len(values) != 1:
        example = [by, *([] if times is None else [time]), *values[:1]]
        raise ValueError(f"there are {len(values)} possible signals: {values}; keep one, as in frame[{example}]")
    index = getattr(table, "index", None)
    if time is None and getattr(index, "name", None) is None and not is_temporal(as_dates(index)):
        time = "none"  # The index numbers the rows of the table, and not the samples of a series.
    for name, rows in groups.items():
        yield name, _picked(columns[values[0]], rows), time if times is None else times[rows]


def _groups(ids: Any) -> dict[Any, NDArray[np.intp]]:
    rows: dict[Any, list[int]] = {}
    is_missing = ids.isna() if hasattr(ids, "isna") else ids != ids
    for row, (name, lacks) in enumerate(zip(ids.tolist(), is_missing.tolist(), strict=True)):
        rows.setdefault(None if lacks else name.strip() if isinstance(name, str) else name, []).append(row)
    return {name: np.array(own) for name, own in rows.items()}


def _varies(column: Any, groups: dict[Any, NDArray[np.intp]]) -> bool:
    return any(len(_groups(_picked(column, rows)).keys() - {None}) > 1 for rows in groups.values())


def _time_column(columns: dict[Any, Any], groups: dict[Any, NDArray[np.intp]]) -> Any:
    """One of dates, else one that is named as a time, else the first of several if it rises within each series."""
    dated = [name for name, own in columns.items() if own.dtype.kind != "O" and _holds_dates(own)]
    named = [name for name, own in columns.items() if is_named_as_time(name) or _holds_dates(own)]
    if dated or named or len(columns) < 2:
        return next(iter(dated + named), None)
    name, first = next(iter(columns.items()))
    values = np.asarray(first)
    rises = values.dtype.kind in "iuf" and all((np.diff(values[rows]) >= 0).all() for rows in groups.values())
    return name if rises else None


Series = tuple[Any, Any, Any]
"""Its id, its samples, and its times if those are not in the samples."""


def series_of(table: Any, by: Hashable | None, time: Any) -> tuple[Any, Iterable[Series]]:
    """The heading of the ids, and the series of a table or of a mapping."""
    if by is None:
        if time is not None:
            raise ValueError("each series of a mapping has its own times; leave out time")
        return getattr(table, "by", "series"), ((name, own, None) for name, own in table.items())
    return by, long_series(table, by, time)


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
            if by is not None and name is None:
                raise ValueError(f"the id is missing, in {len(samples)} row(s); give each row its id")
            found.append(decompose(name, samples, times))
        except ValueError as error:
            errors[name] = f"series {name!r}: {error}"
        finally:
            subject.reset(before)
    if not found:
        raise ValueError(next(iter(errors.values()), "there are no series; give at least one"))
    found.by, found.failed = heading, failed | errors
    warn(*(f"{error}; the others were decomposed" for error in errors.values()))
    return found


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
