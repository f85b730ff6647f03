"""Every cell of an array, in memory or in the chunks of Dask."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import (
    Floats,
    Settings,
    SettingsKeywords,
    check_rate,
    chosen_settings,
    contiguous,
    float_type,
    is_none,
    real_array,
    refuse_unknown,
    repairs,
    warn,
)
from ._decompose import decompose
from ._read import from_mne
from ._replay import Replay, earlier_run, only_method
from ._signals import (
    Signals,
    as_dates,
    axis_labels,
    given_times,
    has_bands_in_time,
    index_times,
    is_data_array,
    time_axes,
)
from ._stream import Stream

if TYPE_CHECKING:
    import dask.array as da
    from typing_extensions import Unpack


# They describe the input's values, and would have a reader mask the rows.
_STALE_ATTRIBUTES = {"valid_min", "valid_max", "valid_range", "actual_range", "_FillValue", "missing_value"}


def decompose_along(
    x: Any,
    settings: Settings | None = None,
    *,
    axis: int | None = None,
    dim: Hashable | None = None,
    joint: bool = False,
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
    """Decomposes along one axis of an array of any shape, with the same components for every cell.

    `imfs`, `bands`, `seasons`, `joint` or `replay` must fix the components. With seasons alone, they are the seasons,
    the sum of the IMFs, and the trend. A cell that is all NaN, such as land, stays NaN. So does one that cannot be
    decomposed, which is named in a warning.

    >>> import numpy as np, iterfilt
    >>> cube = np.random.default_rng(0).normal(size=(120, 4, 5))
    >>> iterfilt.decompose_along(cube, axis=0, seasons=[12]).shape
    (3, 120, 4, 5)

    Args:
        x: A NumPy array, an xarray DataArray, a Dask array, or MNE's `Epochs` or `Raw`, which give their data channels.
        settings: As for `decompose`, also as keywords. The other keywords that it has mean the same here.
        axis: The axis along which time runs. It may be left out if there is only one, or if xarray labels it as time.
        dim: The same, by its name in xarray.
        joint: Choose one set of filters from all cells together, so that IMF k is the same band in each. Not for Dask.
        replay: An earlier result, a report or its path, whose schedule is applied to every cell.
        tolerance: One long record stays in Dask's chunks if its filters are fixed and linear, and it has no repairs.
            They then overlap so far that the components are those of the whole record, to this share of the signal's
            range.
        threads: By default one per core, and in a task of Dask's just one.

    Returns:
        An array of the kind of `x`, with a new first axis of rows: the IMFs and then the trend. In xarray that is
        the dimension "row", with labels. It is float32 if `x` is, and otherwise float64; each cell is worked out in
        float64. A Dask array is not computed.

    Raises:
        ValueError: If the components are not fixed, a value is a marker, or no cell can be decomposed.
    """
    refuse_unknown(changes, [*SettingsKeywords.__annotations__, *(decompose_along.__kwdefaults__ or ())])
    if hasattr(x, "data_vars"):
        raise TypeError(f"x is a Dataset; give one of its variables: {', '.join(map(repr, x.data_vars))}")
    if (recording := from_mne(x)) is not None:
        x, axis, rate = recording.samples, -1, rate or recording.rate
    if joint and replay is None:
        passed = locals()
        names = ("rate", "time", "missing", "fill", "despike", "jumps", "log", "engine", "threads", "matrix_limit")
        return _jointly(x, settings, axis, dim, {name: passed[name] for name in names} | changes)
    wanted = repairs(missing=missing, fill=fill, despike=despike, jumps=jumps)
    settings, curves = chosen_settings(settings, dict(changes), replay is not None, False) or Settings(), None
    earlier = None if replay is None else earlier_run(replay)
    if earlier is not None:
        (settings, curves), log = only_method(earlier, "a cube"), log or earlier.repairs.get("log", False)
        wanted = earlier.repairs_beside(wanted)
        if wanted["resample"]:
            raise ValueError("the replay was resampled, and cells keep their times; make it without resample")
    check_rate(rate)

    x = _unpacked(x) if is_data_array(x) else x
    data: Any = x.data if is_data_array(x) else x
    is_lazy = hasattr(data, "__dask_graph__") and hasattr(data, "rechunk")
    data = data if is_lazy else real_array(data, "the array", keeps_single=True)
    along = _axis(x, data.ndim, axis, dim)
    if np.isnan(data.shape).any():
        raise ValueError("the array's chunks have unknown sizes; call compute_chunk_sizes() first")
    indexes = axis_labels(x)
    if time is None:
        times = index_times(indexes[along], False) if indexes else None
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
    labels = _native.along_labels(plan)
    rows: Any
    if is_lazy:
        rows = lazy_rows(data, along, replace(plan, threads=threads or 1), len(labels), tolerance)
    else:
        rows, warnings = rows_of(data, along, [0] * data.ndim, replace(plan, threads=threads), len(labels), True)
        warn(*warnings)
    return _labelled(rows, x, labels, log) if is_data_array(x) else rows


def _jointly(
    x: Any, settings: Settings | None, axis: int | None, dim: Hashable | None, keywords: dict[str, Any]
) -> Any:
    """All cells that have samples, as the channels of one record."""
    x = _unpacked(x) if is_data_array(x) else x
    if hasattr(x.data if is_data_array(x) else x, "rechunk"):
        raise ValueError("joint needs all cells at once; decompose some jointly, and give that as replay")
    array = real_array(x, "the array", keeps_single=True)
    along = _axis(x, array.ndim, axis, dim)
    series = np.moveaxis(array, along, -1)
    has_samples = ~np.isnan(series).all(axis=-1)
    cells: Any = series[has_samples]
    if is_data_array(x):
        name = x.dims[along]
        cells = type(x)(cells, dims=(f"{name}_cell", name), coords={name: x[name]} if name in x.coords else None)
    results = decompose(cells, settings, axis=1, joint=True, **keywords)
    rows = np.full((len(results[0].rows), *series.shape), np.nan, array.dtype)
    rows[:, has_samples] = np.stack([own.rows for own in results], axis=1)
    rows = np.moveaxis(rows, -1, 1 + along)
    return _labelled(rows, x, results[0].labels, keywords["log"]) if is_data_array(x) else rows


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


def _unpacked(x: Any) -> Any:
    """An offset that stayed on the rows would be added to each of them when they are read."""
    import xarray as xr

    if not x.attrs.keys() & {"scale_factor", "add_offset", "_Unsigned", "_FillValue", "missing_value"}:
        return x
    alone = xr.Dataset({"values": x.variable})
    values = xr.decode_cf(alone, decode_times=False, decode_coords=False, decode_timedelta=False)["values"]
    return xr.DataArray(values.data, dims=x.dims, coords=x.coords, attrs=values.attrs, name=x.name)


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


@dataclass(frozen=True)
class Plan:
    """What is the same for all cells."""

    settings: Settings
    curves: str | None
    repairs: dict[str, Any]
    time: tuple[float, float | None, float, list[float] | None]
    """The step in the unit of periods and in seconds, the length of a year, and the dates at the two ends."""
    samples: int
    places: Floats | None
    """Where they lie on the grid, if their times are uneven."""
    steps: tuple[tuple[float, str] | None, tuple[float, str] | None]
    """The step that a replay was made for, and that of the cells."""
    engine: str
    matrix_limit: int | None
    threads: int | None = None


def rows_of(
    values: Any, axis: int, corner: list[int], plan: Plan, count: int, is_whole: bool
) -> tuple[Floats, list[str]]:
    """So many components, and any warnings. `corner` is where the values begin in the array, which may be all of it."""
    array = contiguous(real_array(values, "the array", keeps_single=True))
    rows, warnings = _native.decompose_along(array, axis, corner, plan, plan.threads, is_whole)
    return rows.reshape(count, *array.shape), warnings


@dataclass(frozen=True)
class _Task:
    plan: Plan
    rows: int
    axis: int
    starts: tuple[tuple[int, ...], ...]
    """Of the chunks along each axis, and then its length."""
    is_whole: bool
    """Whether a chunk that fails leaves no result."""
    margin: int = 0
    is_periodic: bool = False

    def __call__(self, chunk: Any, block_id: tuple[int, ...] = ()) -> Floats:
        corner = [starts[number] for starts, number in zip(self.starts, block_id[1:], strict=True)]
        first, end = self.starts[self.axis][block_id[1 + self.axis] :][:2]
        before = self.margin if first or self.is_periodic else 0
        corner[self.axis] = max(first - before, 0)
        rows, warnings = rows_of(chunk, self.axis, corner, self.plan, self.rows, self.is_whole)
        if self.margin and np.isnan(rows).any():
            raise ValueError(f'the samples from index {first} to {end} are missing; add fill="predict"')
        warn(*warnings)
        own = (slice(None),) * (1 + self.axis) + (slice(before, before + end - first),)
        return rows[own].copy() if self.margin else rows


def lazy_rows(x: da.Array, axis: int, plan: Plan, rows: int, tolerance: float) -> da.Array:
    """Each task is a function of its chunk alone, so it can be run again."""
    import dask
    import dask.array as da
    from dask.array.overlap import ensure_minimum_chunksize, overlap
    from dask.utils import parse_bytes

    if x.dtype.kind not in "biuf":
        raise ValueError(f"the array has dtype {x.dtype}, but must hold real numbers")
    # The values of a chunk whose rows are as large as Dask likes them.
    most_values = parse_bytes(dask.config.get("array.chunk-size")) // (8 * rows)
    is_single, along = x.size == x.shape[axis], x.chunks[axis]
    margin = _margin(plan, tolerance) if x.numblocks[axis] > 1 and is_single else 0
    is_periodic = plan.settings.boundary == "periodic" or (
        plan.settings.boundary is None and plan.settings.preset == "paper"
    )
    if 0 < margin < x.shape[axis]:
        x = x.rechunk({axis: ensure_minimum_chunksize(margin, x.chunks[axis])})
        source = overlap(x, {axis: margin}, {axis: "periodic" if is_periodic else "none"}, allow_rechunk=False)
    else:
        if x.numblocks[axis] > 1:
            whole_series = dict.fromkeys(range(x.ndim), "auto") | {axis: -1}
            x = x.rechunk(whole_series, block_size_limit=max(most_values, x.shape[axis]) * x.itemsize)
        source, margin = x, 0
    starts = tuple(tuple(np.cumsum([0, *sizes]).tolist()) for sizes in x.chunks)
    task = _Task(plan, rows, axis, starts, is_single or x.npartitions == 1, margin, is_periodic)
    meta = np.empty((0,) * (x.ndim + 1), float_type(x))
    found: da.Array = da.map_blocks(task, source, token="decompose", new_axis=0, chunks=((rows,), *x.chunks), meta=meta)
    return found.rechunk({1 + axis: along}) if is_single else found


def _margin(plan: Plan, tolerance: float) -> int:
    """How far the filters reach, or 0 if the rows need the whole record.

    Predicted ends, fills and the search for spikes all look further than any filter does.
    """
    settings, repairs, is_paper = plan.settings, plan.repairs, plan.settings.preset == "paper"
    is_fixed = settings.bands or settings.band_periods or (settings.masks and (settings.steps or _has_steps(settings)))
    is_linear = (settings.boundary or ("periodic" if is_paper else "predict")) not in ("predict", "predict-curve")
    is_linear &= (settings.lone_spikes or ("filtered" if is_paper else "apart")) == "filtered"
    is_repaired = repairs["fill"] or repairs["despike"] or repairs["jumps"] is not None or plan.places is not None
    is_stretched = plan.steps[0] not in (None, plan.steps[1])
    if not (is_fixed and is_linear) or is_repaired or is_stretched or plan.curves or settings.seasons or settings.gamma:
        return 0
    return max(Stream(settings=settings, rate=1 / plan.time[0]).lookahead_for(tolerance), 1)


def _has_steps(settings: Settings) -> bool:
    return bool(settings.stop_rule) and all(rule.startswith("fixed") for rule in settings.stop_rule or ())


class SpaceTime(NamedTuple):
    """Components that add up to a cube, along a new first axis; their labels; and the mask of each but the trend."""

    rows: Floats
    labels: list[str]
    masks: list[float]


def decompose_space_time(x: ArrayLike, settings: Settings | None = None, *, axis: int = 0, **changes: Any) -> SpaceTime:
    """Splits a cube by turns in space and in time, as the authors' MdMvFIF does.

    All times share the filters in space, and all cells those in time. The components are "space1", "time1", "space2"
    and so on, and "trend". What oscillates in both goes to the first filter that takes it.

    Args:
        x: An array with time, and two or three axes of space.
        settings: As for `decompose_field`, also as keywords. They hold in space and in time.
        axis: That of time.
    """
    refuse_unknown(changes, [*SettingsKeywords.__annotations__, "axis"])
    cube = np.moveaxis(real_array(x, "the cube"), axis, 0)
    rows, labels, masks = _native.space_time(contiguous(cube), replace(settings or Settings(), **changes))
    return SpaceTime(np.moveaxis(rows.reshape(-1, *cube.shape), 1, axis % cube.ndim + 1), labels, masks)
