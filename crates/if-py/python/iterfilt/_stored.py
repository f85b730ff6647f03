"""Opens the results that releases up to 0.2.0 pickled. They held as fields what is now their provenance."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any

import numpy as np

from . import _native
from ._arguments import Settings, band_edges, parts, runs

_OVERRULED = ("mask_rule", "nu", "stop_rule", "delta", "max_steps", "max_imfs", "bands", "band_periods", "seasons")
_KEPT = ("rows", "settings", "rate", "name", "time", "time_unit", "filled", "channel_axis")

# The first releases kept nothing of the run, so their results are reported as a replay would be.
_NO_ORIGIN = {"engine": "fft", "joint": False, "seconds": 0.0, "preset": None, "settings": None, "warnings": []}
_NO_SOURCE = '{"input": "", "reading": {}, "columns": [], "warnings": []}'


def migrated(old: dict[str, Any]) -> dict[str, Any]:
    """The state of a signal's or a field's result, as it is pickled now."""
    run: dict[str, Any] = old.get("origin") or _NO_ORIGIN
    source = json.loads(run.get("source") or _NO_SOURCE)
    is_field, curves = "channel_axis" in old, old.get("stored_curves")
    shape, channels = _field(old, source) if is_field else ((), _signal(old, run, source))
    samples, rate, unit = (
        int(np.prod(shape)) if is_field else old["rows"].shape[1],
        old.get("rate", 1),
        old.get("time_unit", ""),
    )
    # They took markers, spikes and uneven times as they came, with a warning. The first did not keep their warnings.
    has_warned = run is _NO_ORIGIN or run["warnings"] or source["warnings"]
    repairs = (old.get("repairs") or {}) | {"unchecked_length": samples if has_warned else 0}
    has_step = rate != 1 or unit or (source["input"] and old.get("time") is not None)
    origin = {name: run[name] for name in ("engine", "joint", "seconds", "preset")} | {
        "input": source["input"],
        "reading": _reading(source["reading"], repairs),
        "noise": None if old.get("noise") is None else "",
        "samples": samples,
        "shape": shape,
        "sampling": {"step": 1 / rate, "unit": unit} if has_step else None,
        "is_backwards": old.get("is_backwards", False),
        "bands": band_edges(old["settings"]),
        "warnings": source["warnings"] + run["warnings"],
    }
    names = ("mask_length", "steps", "sd", "stop_reason", "significant")
    imfs = zip(*(old[name] for name in ("masks", "steps", "sds", "stop_reasons", "significant")), strict=True)
    shared = {
        "format": 1,
        "origin": origin,
        "settings": json.loads(run["settings"] or _native.settings_json(_replayed(old), curves)),
        "imfs": [dict(zip(names, own, strict=True)) for own in imfs],
        "end_reason": old["end_reason"],
        "curves": json.loads(curves or "null"),
    }
    kept = {name: old[name] for name in _KEPT if name in old}
    return kept | {"repairs": repairs, "_parts": [json.dumps(shared | own) for own in channels]}


def _replayed(old: dict[str, Any]) -> Settings:
    """The settings that repeat it, after any curves."""
    settings, followed = old["settings"], old["stop_reasons"].count("followed")
    # The first release did not record it, and then the default's was "predict".
    boundary = settings.boundary or old.get("boundary") or {"default": "predict"}.get(settings.preset)
    masks, steps = old["masks"][followed:], old["steps"][followed:]
    overruled: dict[str, Any] = dict.fromkeys(_OVERRULED) | {"steps": steps or None, "lone_spikes": "filtered"}
    if band_edges(settings) and settings.shape in (None, "fokker-planck"):
        overruled["shape"] = _native.band_shape()
    if "htfif" in old["stop_reasons"]:
        # Its threshold is no count of steps.
        rules = (settings.stop_rule[min(index, len(settings.stop_rule) - 1)] for index in range(len(steps)))
        kept = [rule if "htfif" in rule else f"fixed={count}" for rule, count in zip(rules, steps, strict=True)]
        kept = ["htfif=0.98" if rule == "htfif" else rule for rule in kept]  # Their default.
        overruled |= {"stop_rule": kept, "steps": None}
    replayed: Settings = replace(settings, boundary=boundary, masks=masks, **overruled)
    return replayed


def _reading(read: dict[str, Any], repairs: dict[str, Any]) -> dict[str, Any]:
    asked = {name: repairs[name] for name in ("fill", "despike", "resample", "log") if repairs.get(name)}
    asked["despike_recurring"] = bool(repairs.get("despike") and not repairs.get("spare_recurring"))
    asked["missing"] = [*read.get("missing", []), *map(repr, repairs.get("missing", []))]
    if repairs.get("jumps") is not None:
        asked["jumps"] = [int(start) for start in repairs["jumps"]]
    return read | asked | {"unchecked_length": repairs["unchecked_length"]}


def _channel(name: str, number: int, filled: Any, spikes: Any = (), jumps: Any = ()) -> dict[str, Any]:
    repairs = {"filled": filled, "spikes": spikes, "jumps": jumps, "lone_spikes": []}
    return {"channel": {"name": name, "number": number, "samples": None, **repairs}}


def _signal(old: dict[str, Any], run: dict[str, Any], source: dict[str, Any]) -> list[dict[str, Any]]:
    """Its one channel, or the two parts of a complex one."""
    place, spikes = old.get("channel", 0), old.get("spike_runs", ())
    heading = run.get("heading", old.get("name"))  # A series of a long table is named by its id.
    name = "log of " * bool((old.get("repairs") or {}).get("log")) + (
        f"channel {place + 1}" if heading is None else str(heading)
    )
    column = source["columns"][place] if source["columns"] else place + 1
    filled = sorted(set(old.get("repaired_runs", ())) - set(spikes))
    noises = [] if old.get("noise") is None else parts(old["noise"])
    found = []
    for part, suffix in enumerate((" (real)", " (imaginary)") if np.iscomplexobj(old["rows"]) else ("",)):
        jumps = [(start, (size.real, size.imag)[part]) for start, size in old.get("jumps", ())]
        noise = {"samples": noises[part % len(noises)].tolist(), "unknown": []} if noises else None
        found.append(_channel(name + suffix, column, filled, spikes, jumps) | {"noise": noise})
    return found


def _field(old: dict[str, Any], source: dict[str, Any]) -> tuple[tuple[int, ...], list[dict[str, Any]]]:
    """Its shape, and its channels."""
    filled = [old["filled"]] if old["channel_axis"] is None else np.moveaxis(old["filled"], old["channel_axis"], 0)
    columns = source["columns"] or range(1, len(filled) + 1)
    each = zip(columns, filled, strict=True)
    return filled[0].shape, [_channel(f"channel {column}", column, runs(own.ravel())) for column, own in each]
