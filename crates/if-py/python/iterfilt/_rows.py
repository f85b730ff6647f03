"""Figures of rows that may be complex, from those of their parts."""

import numpy as np

from . import _native
from ._arrays import Floats, contiguous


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
