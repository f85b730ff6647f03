"""Records of different lengths, which are decomposed one by one."""

from collections.abc import Iterator
from typing import Any

from ._read import Record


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
