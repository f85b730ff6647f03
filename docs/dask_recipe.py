"""Decomposes many records, or one long one, on a Dask cluster."""

from collections.abc import Sequence

import dask.array as da
import numpy as np
from dask.delayed import delayed
from distributed import Client
from numpy.typing import ArrayLike, NDArray

import iterfilt


def decompose_all(
    client: Client, records: Sequence[ArrayLike], settings: iterfilt.Settings
) -> list[iterfilt.Decomposition]:
    # Dask already runs a task per core.
    tasks = client.map(iterfilt.decompose, records, settings=settings, threads=1)
    return list(client.gather(tasks))


def decompose_long(x: da.Array, replay: iterfilt.Decomposition, tolerance: float = 1e-6) -> da.Array:
    """The rows of a long array under a sample's schedule, chunk by chunk. Nothing is computed yet."""
    overlap = iterfilt.Stream(replay=replay).lookahead_for(tolerance)

    def rows(samples: NDArray[np.float64], before: int, count: int) -> NDArray[np.float64]:
        stream = iterfilt.Stream(samples[:before], overlap, replay)
        return np.hstack([stream.push(samples[before:]), stream.finish()])[:, :count]

    parts, start = [], 0
    for count in x.chunks[0]:
        before = min(start, overlap)
        task = delayed(rows)(x[start - before : start + count + overlap], before, count)
        parts.append(da.from_delayed(task, (len(replay.rows), count), float))
        start += count
    whole: da.Array = da.concatenate(parts, axis=1)
    return whole
