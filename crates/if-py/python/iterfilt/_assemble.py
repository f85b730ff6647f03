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


def schedule(joint: list[dict[str, Any]]) -> dict[str, Any]:
    """The fields that say how the rows of joint channels were found."""
    masks, steps, sds, stop_reasons = (tuple(imf[field] for imf in joint[0]["imfs"]) for field in range(4))
    significant = tuple(any(imf[4] for imf in same) for same in zip(*(own["imfs"] for own in joint), strict=True))
    found = {"masks": masks, "steps": steps, "sds": sds, "stop_reasons": stop_reasons, "significant": significant}
    return found | {"end_reason": joint[0]["end_reason"]}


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
        stored_curves=own["curves"],
        name=given.names[number] if given.names else None,
        repaired_runs=tuple(sorted(map(tuple, repaired))),
        jumps=tuple(sorted(jumps.items())),
        **schedule(parts),
        **shared,
    )
