"""The rows of a Dask array, which stay lazy. Each task is a function of its chunk alone, so it can be run again."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import dask
import dask.array as da
import numpy as np
from dask.array.overlap import ensure_minimum_chunksize, overlap
from dask.utils import parse_bytes

from ._cells import Plan, rows_of
from ._messages import warn
from ._stream import Stream

if TYPE_CHECKING:
    from ._arrays import Floats
    from ._settings import Settings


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
    meta = np.empty((0,) * (x.ndim + 1))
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
