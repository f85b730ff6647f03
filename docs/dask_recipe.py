"""Decomposes many records on a Dask cluster, one task per record."""

from collections.abc import Sequence

from distributed import Client
from numpy.typing import ArrayLike

import iterfilt


def decompose_all(
    client: Client, records: Sequence[ArrayLike], settings: iterfilt.Settings
) -> list[iterfilt.Decomposition]:
    # Dask already runs a task per core.
    tasks = client.map(iterfilt.decompose, records, settings=settings, threads=1)
    return list(client.gather(tasks))
