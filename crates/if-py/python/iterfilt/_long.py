"""Series that are decomposed one by one: those of a long table, and records of different lengths."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from ._arguments import (
    subject,
    warn,
)
from ._read import Record, Records
from ._replay import Earlier, earlier_run
from ._result import Decomposition, Decompositions
from ._tables import long_series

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
