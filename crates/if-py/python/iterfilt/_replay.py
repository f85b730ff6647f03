"""The settings that repeat a result."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._settings import Settings

if TYPE_CHECKING:
    from ._field import FieldDecomposition
    from ._result import Decomposition

_OVERRULED = ("mask_rule", "nu", "stop_rule", "delta", "max_steps", "max_imfs", "bands", "band_periods", "seasons")
_ROUND_OFF = 1e-11


def replayed(result: Decomposition | FieldDecomposition) -> Settings:
    overruled: dict[str, Any] = dict.fromkeys(_OVERRULED)
    # The first release did not record it, and then the default's was "predict".
    boundary = result.settings.boundary or result.boundary or {"default": "predict"}.get(result.settings.preset)
    followed = result.stop_reasons.count("followed")
    first = followed + result.stop_reasons.count("spike")
    masks, steps = result.masks[first:], result.steps[first:]
    usual = "filtered" if result.settings.preset == "paper" or is_unchecked(result) else "apart"
    overruled["lone_spikes"] = "own-imf" if first > followed else result.settings.lone_spikes or usual
    has_bands = result.settings.bands or result.settings.band_periods
    if has_bands and result.settings.shape in (None, "fokker-planck"):
        overruled["shape"] = _native.band_shape()
    overruled["steps"], rules = steps or None, result.settings.stop_rule or ()
    if "htfif" in result.stop_reasons:
        # Its threshold is no count of steps.
        own = (rules[min(index, len(rules) - 1)] for index in range(len(steps)))
        kept = [rule if "htfif" in rule else f"fixed={count}" for rule, count in zip(own, steps, strict=True)]
        overruled |= {"stop_rule": kept, "steps": None}
    return replace(result.settings, boundary=boundary, masks=masks, **overruled)


def is_unchecked(result: Decomposition | FieldDecomposition) -> bool:
    """Whether it is of a release up to 0.2.0, which took markers, spikes and uneven times as they came."""
    return "sampling" not in (result.origin or {})


def unchecked_length(result: Decomposition | FieldDecomposition) -> int:
    """Of such a result, or 0 if it warned of nothing. The first releases did not keep their warnings."""
    own = result.origin
    has_warned = not own or own["warnings"] or json.loads(own["source"] or "{}").get("warnings")
    return int(result.rows[0].size) if has_warned else 0


def was_set_aside(result: Decomposition) -> bool:
    """Whether a joint channel was all trend. On its own, `imfs` would have it mirrored, and give other rows."""
    if not result.settings.imfs or not len(result.imfs):
        return False
    swing = np.abs(result.trend - result.trend[0]).max()
    return bool(np.abs(result.imfs).max() < _ROUND_OFF * swing)
