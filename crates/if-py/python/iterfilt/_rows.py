"""Figures of rows that may be complex, from those of their parts."""

from typing import Any

import numpy as np

from . import _native
from ._arrays import Floats, contiguous
from ._settings import Settings


def parts(rows: Floats) -> list[Floats]:
    return [contiguous(part) for part in ([rows.real, rows.imag] if np.iscomplexobj(rows) else [rows])]


def summaries(rows: Floats) -> tuple[Floats, Floats, Floats]:
    """Each row's mean period in samples, amplitude and share of the energy."""
    periods, amplitudes, shares = np.array([_native.summaries(part) for part in parts(rows)]).swapaxes(0, 1)
    if len(periods) == 1:
        return periods[0], amplitudes[0], shares[0]
    sizes = np.hypot(*amplitudes) / np.sqrt(2)
    powers = (sizes / sizes.max(initial=np.finfo(float).tiny)) ** 2
    return np.where(amplitudes[0] >= amplitudes[1], periods[0], periods[1]), sizes, powers / (powers.sum() or 1)


def p_values(imfs: Floats, signal: Floats, settings: Settings, schedule: list[Any]) -> Floats:
    """Of two parts, the smaller one, doubled."""
    each = [_native.p_values(*own, settings, schedule) for own in zip(parts(imfs), parts(signal), strict=True)]
    return np.asarray(np.minimum(len(each) * np.min(each, axis=0), 1))
