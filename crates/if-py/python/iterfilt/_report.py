"""Writes the report that the command writes, from what a result keeps."""

from __future__ import annotations

import json
import os
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _native, _rows
from ._arrays import Floats, contiguous
from ._read import Record
from ._replay import is_unchecked, replayed, unchecked_length, was_set_aside
from ._settings import Settings

if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

    from ._field import FieldDecomposition
    from ._result import Decomposition

Path = str | os.PathLike[str]


class Part(NamedTuple):
    """One real channel."""

    rows: Floats
    settings: Settings
    curves: str | None
    noise: Floats | None


Run = tuple[dict[str, Any], list[Part]]

# Earlier releases kept nothing of the run, so their results are reported as a replay would be.
_UNKNOWN: dict[str, Any] = {
    "engine": "fft",
    "joint": False,
    "seconds": 0.0,
    "preset": None,
    "settings": None,
    "warnings": [],
    "source": None,
}


def origin(
    facts: dict[str, Any], engine: str, joint: bool, preset: str | None, x: object, *others: Any
) -> dict[str, Any]:
    """What a result keeps of its run. A replay has no preset. The `others` are records or paths that were read."""
    paths = [json.loads(own.source)["input"] if isinstance(own, Record) and own.source else own for own in others]
    return {
        "engine": engine,
        "joint": joint,
        "seconds": facts["seconds"],
        "preset": preset,
        "settings": facts["settings"] if preset else None,
        "warnings": facts["warnings"],
        "sampling": facts["sampling"],
        "others": [path for path in paths if isinstance(path, str)],
        "source": x.source if isinstance(x, Record) else None,
    }


def of_signals(results: Sequence[Decomposition], path: Path | None, force: bool) -> dict[str, Any]:
    if not results or len({result.rows.shape[1] for result in results}) > 1:
        raise ValueError("a report is for channels of one length; call report() on each result")
    if any(result.origin != results[0].origin for result in results):
        raise ValueError("a report is for the channels of one call; call report() on each result")
    facts, parts = _signals(results)
    report = _at_own_times(json.loads(_native.report((json.dumps(facts), parts))), results)
    return _delivered(report, path, facts, force)


def of_series(
    results: Sequence[Decomposition], by: Any, failed: Mapping[Any, str], path: Path | None, force: bool
) -> dict[str, Any]:
    runs = [(str(result.name), _signals([result])) for result in results]
    for _, (facts, _) in runs:
        facts["reading"]["by"] = facts["reading"].get("by") or str(by)
    found = [(name, (json.dumps(facts), parts)) for name, (facts, parts) in runs]
    text = _native.series_report(str(by), found, [(str(name), reason) for name, reason in failed.items()])
    report = json.loads(text)
    for series, result in zip(report["series"], results, strict=False):
        _at_own_times(series["report"], [result])
    return _delivered(report, path, runs[0][1][0], force)


def of_field(
    result: FieldDecomposition, channels: Floats, filled: Any, path: Path | None, force: bool
) -> dict[str, Any]:
    """Channels are the first axis of the rows and of the cells that were filled."""
    facts = _facts(result, result.repairs or {}) | {"shape": channels.shape[2:], "joint": True}
    columns: Any = facts["columns"] or range(1, len(channels) + 1)
    facts["channels"] = [
        _found(result)
        | {"name": f"channel {column}", "column": column, "filled": _runs(own), "spikes": []}
        | {"jumps": [], "lone_spikes": []}
        for column, own in zip(columns, filled, strict=True)
    ]
    parts = [Part(contiguous(own.reshape(len(own), -1)), replayed(result), None, None) for own in channels]
    return _delivered(json.loads(_native.report((json.dumps(facts), parts))), path, facts, force)


def _signals(results: Sequence[Decomposition]) -> Run:
    first, results = results[0], [result._even for result in results]
    facts: dict[str, Any] = _facts(first, first.repairs or {}) | {"shape": [], "channels": []}
    parts = []
    if first.rate != 1 or first.time_unit or (facts["input"] and first.time is not None):
        facts["sampling"] = (1 / first.rate, first.time_unit)
    if len(results) == 1:
        facts["joint"] = np.iscomplexobj(first.rows) or was_set_aside(first)
    for result in results:
        number = result.channel + 1
        column = facts["columns"][result.channel] if facts["columns"] else number
        heading = facts.get("heading", result.name)  # A series of a long table is named by its id.
        name = "log of " * result.log + (f"channel {number}" if heading is None else str(heading))
        rows, noises = _rows.parts(result.rows), [None] if result.noise is None else _rows.parts(result.noise)
        for part, own in enumerate(rows):
            parts.append(Part(own, replayed(result), result.stored_curves, noises[part % len(noises)]))
            named = {"name": f"{name} ({('real', 'imaginary')[part]})" if len(rows) > 1 else name, "column": column}
            facts["channels"].append(_found(result) | _repaired(result, part) | named)
    return facts, parts


def _facts(result: Decomposition | FieldDecomposition, repairs: dict[str, Any]) -> dict[str, Any]:
    own, settings = result.origin or _UNKNOWN, result.settings
    source = json.loads(own["source"] or '{"input": "", "reading": {}, "columns": [], "warnings": []}')
    asked = {name: repairs[name] for name in ("fill", "despike", "resample", "log") if repairs.get(name)}
    asked["despike_recurring"] = bool(repairs.get("despike") and not repairs.get("spare_recurring"))
    markers = [*map(repr, repairs.get("missing", [])), *["none"] * repairs.get("any_value", False)]
    asked["missing"] = [*source["reading"].get("missing", []), *markers]
    asked["unchecked_length"] = unchecked_length(result) if is_unchecked(result) else repairs.get("unchecked_length")
    if repairs.get("jumps") is not None:
        asked["jumps"] = [int(start) for start in repairs["jumps"]]
    bands = settings.bands or settings.band_periods and 1 / np.array(settings.band_periods)
    return {
        **own,
        **source,
        "reading": source["reading"] | asked,
        "settings": json.loads(own["settings"] or "null"),
        "warnings": source["warnings"] + own["warnings"],
        "bands": None if bands is None else np.ravel(bands).tolist(),
    }


def _found(result: Decomposition | FieldDecomposition) -> dict[str, Any]:
    names = ("mask_length", "steps", "sd", "stop_reason", "significant")
    imfs = zip(result.masks, result.steps, result.sds, result.stop_reasons, result.significant, strict=True)
    return {"imfs": [dict(zip(names, own, strict=True)) for own in imfs], "end_reason": result.end_reason}


def _repaired(result: Decomposition, part: int) -> dict[str, Any]:
    return {
        "filled": sorted(set(result.repaired_runs) - set(result.spike_runs)),
        "spikes": result.spike_runs,
        "jumps": [{"start": start, "size": (size.real, size.imag)[part]} for start, size in result.jumps],
        "lone_spikes": [{"index": at, "expected": (own.real, own.imag)[part]} for at, own in result.lone_spikes],
    }


def _runs(is_filled: Any) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(is_filled.ravel(), prepend=False, append=False)).tolist()
    return list(pairwise(edges))[::2]


def _at_own_times(report: dict[str, Any], results: Sequence[Decomposition]) -> dict[str, Any]:
    """The report of the grid, with the length and the repairs of the samples as they came."""
    if results[0].on_grid is not None:
        report["samples"], report["grid"] = results[0].rows.shape[1], report["samples"]
        parts = [_repaired(result, part) for result in results for part in range(1 + np.iscomplexobj(result.rows))]
        for channel, own in zip(report["channels"], parts, strict=True):
            found = {name: [{"start": a, "count": b - a} for a, b in own[name]] for name in ("filled", "spikes")}
            found |= {"jumps": own["jumps"], "lone_spikes": [spike["index"] for spike in own["lone_spikes"]]}
            channel |= {name: value for name, value in found.items() if value or name in channel}
    return report


def _delivered(report: dict[str, Any], path: Path | None, facts: dict[str, Any], force: bool) -> dict[str, Any]:
    if path is not None:
        inputs = [own for own in (facts["input"], *facts.get("others", ())) if own]
        _native.write_text(os.fsdecode(path), json.dumps(report, indent=2, ensure_ascii=False) + "\n", inputs, force)
    return report
