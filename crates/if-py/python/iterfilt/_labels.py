"""What pandas and xarray know of a signal's axes."""

from typing import Any

from ._time import is_temporal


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
        return None, ()
    return labels[along], () if labels[1 - along] is None else tuple(labels[1 - along])


def is_data_array(x: Any) -> bool:
    return hasattr(x, "indexes") and hasattr(x, "dims")
