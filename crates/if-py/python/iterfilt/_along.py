"""Every cell of an array."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._arrays import real_array
from ._cells import Plan, rows_of
from ._decompose import chosen_settings, has_bands_in_time, repairs
from ._earlier import Replay, earlier_run, only_method
from ._keywords import refuse_unknown
from ._labels import axis_labels, is_data_array, time_axes
from ._messages import warn
from ._settings import Settings, SettingsKeywords
from ._signals import Signals, is_none
from ._time import as_dates, given_times, index_times

if TYPE_CHECKING:
    from collections.abc import Hashable

    from numpy.typing import ArrayLike
    from typing_extensions import Unpack

# They describe the input's values, and would have a reader mask the rows.
_STALE_ATTRIBUTES = {"valid_min", "valid_max", "valid_range", "actual_range", "_FillValue", "missing_value"}


def decompose_along(
    x: Any,
    settings: Settings | None = None,
    *,
    axis: int | None = None,
    dim: Hashable | None = None,
    replay: Replay | None = None,
    rate: float | None = None,
    time: ArrayLike | None = None,
    missing: ArrayLike | None = None,
    fill: str | None = None,
    despike: bool = False,
    jumps: bool | ArrayLike = False,
    log: bool = False,
    tolerance: float = 1e-6,
    engine: str = "fft",
    threads: int | None = None,
    matrix_limit: int | None = None,
    **changes: Unpack[SettingsKeywords],
) -> Any:
    """Decomposes along one axis of an array of any shape, with the same rows for every cell.

    `imfs`, `bands`, `seasons` or `replay` must fix the rows. With seasons alone, they are the seasons, the sum of the
    IMFs, and the trend. A cell that is all NaN, such as land, stays NaN. So does one that cannot be decomposed,
    which is named in a warning.

    >>> import numpy as np, iterfilt
    >>> cube = np.random.default_rng(0).normal(size=(120, 4, 5))
    >>> iterfilt.decompose_along(cube, axis=0, seasons=[12]).shape
    (3, 120, 4, 5)

    Args:
        x: A NumPy array, an xarray DataArray or a Dask array.
        settings: As for `decompose`, also as keywords. The other keywords that it has mean the same here.
        axis: The axis along which time runs. It may be left out if there is only one, or if xarray labels it as time.
        dim: The same, by its name in xarray.
        replay: An earlier result, a report or its path, whose schedule is applied to every cell.
        tolerance: One long record stays in Dask's chunks if its filters are fixed and linear, and it has no repairs.
            They then overlap so far that the rows are those of the whole record, to this share of the signal's range.
        threads: By default one per core, and in a task of Dask's just one.

    Returns:
        An array of the kind of `x`, in float64, with a new first axis of rows: the IMFs and then the trend. In xarray
        that is the dimension "row", with labels. A Dask array is not computed.

    Raises:
        ValueError: If the rows are not fixed, a value is a marker, or no cell can be decomposed.
    """
    refuse_unknown(changes, [*SettingsKeywords.__annotations__, *(decompose_along.__kwdefaults__ or ())])
    if hasattr(x, "data_vars"):
        raise TypeError(f"x is a Dataset; give one of its variables: {', '.join(map(repr, x.data_vars))}")
    wanted = repairs(missing=missing, fill=fill, despike=despike, jumps=jumps)
    settings, curves = chosen_settings(settings, dict(changes), replay is not None, False) or Settings(), None
    earlier = None if replay is None else earlier_run(replay)
    if earlier is not None:
        (settings, curves), log = only_method(earlier, "a cube"), log or earlier.repairs.get("log", False)
        wanted = earlier.repairs_beside(wanted)
        if wanted["resample"]:
            raise ValueError("the replay was resampled, and cells keep their times; make it without resample")
    if rate is not None and not 0 < rate < np.inf:
        raise ValueError(f"rate is {rate}, but must be finite and above 0")

    data: Any = x.data if is_data_array(x) else x
    is_lazy = hasattr(data, "__dask_graph__") and hasattr(data, "rechunk")
    data = data if is_lazy else real_array(data, "the array")
    along = _axis(x, data.ndim, axis, dim)
    if np.isnan(data.shape).any():
        raise ValueError("the array's chunks have unknown sizes; call compute_chunk_sizes() first")
    labels = axis_labels(x)
    if time is None:
        times = index_times(labels[along], False) if labels else None
    else:
        times = None if is_none(time) else given_times(as_dates(time))
    takes_rate = rate is None and times is not None and (time is not None or has_bands_in_time(x, settings))
    # Without times the length has no say, and a record may be too long to hold. No two cells' samples need be alike.
    stand_in = Signals(
        np.arange(float(data.shape[along] if times else 1))[np.newaxis], times=times, has_rate=bool(rate)
    )
    found = _native.timebase(
        stand_in, {"unchecked_length": wanted.get("unchecked_length")}, None if takes_rate else float(rate or 1)
    )
    warn(*found["warnings"])
    steps, wanted = (earlier.sampling if earlier else None, found["sampling"]), wanted | {"log": bool(log)}
    plan = Plan(
        settings, curves, wanted, found["time"], data.shape[along], found["places"], steps, engine, matrix_limit
    )
    names = _native.along_labels(plan)
    rows: Any
    if is_lazy:
        from ._dask import lazy_rows

        rows = lazy_rows(data, along, replace(plan, threads=threads or 1), len(names), tolerance)
    else:
        rows, warnings = rows_of(data, along, [0] * data.ndim, replace(plan, threads=threads), len(names), True)
        warn(*warnings)
    return _labelled(rows, x, names, log) if is_data_array(x) else rows


def _axis(x: Any, count: int, axis: int | None, dim: Hashable | None) -> int:
    if dim is not None:
        if axis is not None or not is_data_array(x):
            raise ValueError("dim is for xarray, in place of axis; give only one of them")
        if dim not in x.dims:
            raise ValueError(f"dim is {dim!r}, but must be one of {x.dims}")
        return int(x.dims.index(dim))
    if axis is None:
        found = [0] if count == 1 else time_axes(x)
        if len(found) != 1:
            raise ValueError(f"the array has {count} axes; give the one along which time runs, as axis= or dim=")
        return found[0]
    if not -count <= axis < count:
        raise ValueError(f"axis is {axis}, but the array has {count} dimension(s)")
    return axis % count


def _labelled(rows: Any, like: Any, names: list[str], log: bool) -> Any:
    import xarray as xr

    dimension = "row"
    while dimension in like.dims or dimension in like.coords:
        dimension += "_"
    attributes = {key: value for key, value in like.attrs.items() if key not in _STALE_ATTRIBUTES}
    if log:
        attributes["units"] = f"log({attributes.get('units', 1)})"
    found = xr.DataArray(rows, dims=(dimension, *like.dims), coords=like.coords, attrs=attributes)
    found.name = like.name
    return found.assign_coords({dimension: np.array(names, dtype=object)})
