"""From what the native code finds to results."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._read import Record
from ._result import Decomposition
from ._signals import Signals


def results(found: list[dict[str, Any]], given: Signals, source: object, **shared: Any) -> list[Decomposition]:
    """One for each channel, or for each two parts of a complex one. `shared` holds the fields that all have alike."""
    width = 1 + given.is_complex
    return [
        _result(found[first : first + width], first // width, given, source, shared)
        for first in range(0, len(found), width)
    ]


def _result(parts: list[dict[str, Any]], number: int, given: Signals, source: object, shared: Any) -> Decomposition:
    own, imfs = parts[0], parts[0]["imfs"]
    rows = own["values"] if len(parts) == 1 else own["values"] + 1j * parts[1]["values"]
    rows = rows.reshape(len(imfs) + 1, -1)
    jumps: dict[int, Any] = {}
    for part, unit in zip(parts, (1, 1j), strict=False):
        for start, size in part["jumps"]:
            jumps[start] = jumps.get(start, 0) + unit * size
    repaired = [run for part in parts for run in part["repaired"]]
    if isinstance(source, Record) and source.filled.shape[-1] == rows.shape[1]:
        repaired += np.flatnonzero(np.diff(np.r_[0, np.atleast_2d(source.filled)[number], 0])).reshape(-1, 2).tolist()
    return Decomposition(
        rows=rows,
        masks=tuple(imf[0] for imf in imfs),
        steps=tuple(imf[1] for imf in imfs),
        sds=tuple(imf[2] for imf in imfs),
        stop_reasons=tuple(imf[3] for imf in imfs),
        significant=tuple(imf[4] or other[4] for imf, other in zip(imfs, parts[-1]["imfs"], strict=True)),
        end_reason=own["end_reason"],
        stored_curves=own["curves"],
        name=given.names[number] if given.names else None,
        repaired_runs=tuple(sorted(map(tuple, repaired))),
        jumps=tuple(sorted(jumps.items())),
        **shared,
    )
