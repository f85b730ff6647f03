"""What `replay=` takes: results, or a report."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from . import _native
from ._arguments import Settings, warn
from ._result import Decomposition, FieldDecomposition, Result

Report = str | os.PathLike[str] | Mapping[str, Any]
Replay = Decomposition | Sequence[Decomposition] | Report

_MOST_BYTES = 1 << 30
_ROUND_OFF = 1e-11
_AS_THEY_ARE = (
    *("scaling", "max_steps", "min_extrema", "prominence", "gamma", "eta"),
    *("joint_rule", "imfs", "spacing", "lone_spikes"),
)


@dataclass(frozen=True)
class Earlier:
    """A run to repeat."""

    methods: list[tuple[Settings, str | None]]
    """The settings and the curves, of all channels or of each."""
    repairs: dict[str, Any]
    joint: bool = False
    is_field: bool = False
    series: Mapping[str, Earlier] = field(default_factory=dict)
    """In the report of a long table, each one's own."""
    names: Sequence[str] = ()
    """Of the channels."""
    sampling: tuple[float, str] | None = None
    """The step that the masks were made for."""
    path: str | None = None

    def methods_for(self, channels: Sequence[Any]) -> list[tuple[Settings, str | None]]:
        """In the order of the channels with these names."""
        if not 1 < len(self.methods) == len(self.names) or not channels:
            return self.methods
        places = _native.schedules_by_name(list(self.names), list(map(_name, channels)))
        return self.methods if places is None else [self.methods[place] for place in places]

    def repairs_beside(self, given: dict[str, Any]) -> dict[str, Any]:
        """Those that are given, and the earlier run's where none is. The markers are those of both."""
        own = {name: value for name, value in given.items() if value or (name == "jumps" and value is not None)}
        missing = list(dict.fromkeys([*self.repairs.get("missing", []), *given["missing"]]))
        return given | self.repairs | own | {"missing": missing}


def _name(channel: Any) -> str:
    return "channel 0" if channel is None else str(channel)


def read_report(path: str | os.PathLike[str]) -> dict[str, Any]:
    """A report that the command or `report()` has written, in any release. `replay=` takes it, or its path.

    Raises:
        OSError: If the file cannot be read.
        ValueError: If it is no report, or comes from a later release.
    """
    text = _text(path)
    _parts(text, path)
    report: dict[str, Any] = json.loads(text)
    return report


def is_report(replay: object) -> bool:
    return isinstance(replay, str | os.PathLike | Mapping)


def earlier_run(replay: Any) -> Earlier:
    if isinstance(replay, Earlier):
        return replay
    if is_report(replay):
        parts = _parts(_text(replay), replay)
        warn(*parts["warnings"])
        return replace(_reported(parts), path=None if isinstance(replay, Mapping) else os.fsdecode(replay))
    results: Any = list(replay) if isinstance(replay, Iterable) else [replay]
    if not (results and all(isinstance(result, Result) for result in results)):
        raise TypeError(f"replay is {type(replay).__name__}, but must be a result of decompose, a report or its path")
    methods = [_method(json.loads(result._parts[0].replayed())) for result in results]
    is_field, first = isinstance(results[0], FieldDecomposition), results[0]
    if not is_field and any(map(_was_set_aside, results)):
        methods = [(replace(own, imfs=None), curves) for own, curves in methods]
    names = [_name(getattr(result, "name", None)) for result in results]
    repairs, sampling = dict(first.repairs or {}), _step(first._facts[0]["made_at"])
    return Earlier(_once_if_alike(methods), repairs, is_field=is_field, names=names, sampling=sampling)


def _was_set_aside(result: Decomposition) -> bool:
    """Whether a joint channel was all trend. On its own, `imfs` would have it mirrored, and give other rows."""
    if not result.settings.imfs or not len(result.imfs):
        return False
    swing = np.abs(result.trend - result.trend[0]).max()
    return bool(np.abs(result.imfs).max() < _ROUND_OFF * swing)


def _step(sampling: dict[str, Any] | None) -> tuple[float, str] | None:
    return None if sampling is None else (sampling["step"], sampling["unit"])


def only_method(run: Earlier, user: str) -> tuple[Settings, str | None]:
    """For what has one schedule, and fixed filters in the place of what the default tracked."""
    if len(run.methods) > 1:
        raise ValueError(f"the replay has a schedule for each channel, and {user} needs one; make it with joint=True")
    if len(run.series) > 1:
        raise ValueError(f"the replay has a schedule for each series, and {user} needs one; give that of one series")
    settings, curves = run.methods[0]
    if curves and "fixed_schedule" in json.loads(curves):
        return _method(json.loads(_native.untracked_json(settings, curves)))
    return settings, curves


def _once_if_alike(methods: list[tuple[Settings, str | None]]) -> list[tuple[Settings, str | None]]:
    return methods[:1] if all(method == methods[0] for method in methods) else methods


def _text(report: Report) -> bytes:
    if isinstance(report, Mapping):
        return json.dumps(dict(report), default=lambda own: own.tolist() if hasattr(own, "tolist") else None).encode()
    with open(report, "rb") as file:
        return file.read(_MOST_BYTES)


def _parts(text: bytes, report: Report) -> Any:
    try:
        return json.loads(_native.replay_parts(text))
    except ValueError as error:
        name = "" if isinstance(report, Mapping) else f" {os.fsdecode(report)!r}"
        raise ValueError(f"in the report{name}, {error}") from None


def _reported(parts: Any) -> Earlier:
    reading = parts["reading"]
    repairs = {"missing": _numbers(reading["missing"]), "fill": reading["fill"], "jumps": reading.get("jumps")}
    repairs |= {name: reading.get(name, False) for name in ("despike", "resample")}
    if repairs["despike"] and not reading.get("despike_recurring"):
        repairs["spare_recurring"] = True
    repairs |= {name: reading[name] for name in ("log", "unchecked_length") if name in reading}
    if "none" in map(str.lower, reading["missing"]):
        repairs["any_value"] = True
    series = {name: _reported(own) for name, own in parts["series"].items()}
    methods = _once_if_alike([_method(own) for own in parts["settings"]])
    sampling = _step(parts["made_at"])
    return Earlier(methods, repairs, parts["joint"], parts["is_field"], series, parts["names"], sampling)


def _numbers(markers: list[str]) -> list[float]:
    """A word marks a gap only in a file."""
    numbers = []
    for marker in markers:
        with suppress(ValueError):
            numbers.append(float(marker))
    return numbers


def _method(own: dict[str, Any]) -> tuple[Settings, str | None]:
    local, shape, curve_rule = own["mask_rule"].get("local", {}), own["shape"], own.get("curve_rule")
    masks, taps = local.get("masks") or own["mask_rule"].get("given", []), isinstance(shape, dict) and shape.get("taps")
    if isinstance(shape, dict):
        shape = None if taps else shape.get("samples") or f"sinc={shape['sinc']}"
    rules = [f"{name}={value}" for rule in own["stop_rules"] for name, value in rule.items()] if masks else None
    plain: dict[str, Any] = {name: own.get(name) for name in _AS_THEY_ARE}
    settings = Settings(
        boundary=own.get("axis_boundaries") or own["boundary"],
        shape=shape,
        taps=taps or None,
        masks=masks,
        method=local.get("method"),
        stop_rule=rules,
        **plain,
    )
    return settings, json.dumps(curve_rule["given"]) if curve_rule else None
