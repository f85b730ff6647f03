"""How far a result can be trusted. The native code judges each real part of it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native, _rows
from ._arrays import Floats, contiguous
from ._read import Record
from ._replay import replayed
from ._settings import Settings
from ._signals import Signals, signals

if TYPE_CHECKING:
    from ._result import Decomposition


class Stored(NamedTuple):
    rows: Floats
    signal: Floats
    """Without its jumps."""
    settings: Settings
    curves: str | None
    cuts: list[tuple[float, int]]
    unknown: list[tuple[int, int]]
    noise: Floats | None


class Figures(NamedTuple):
    """A value for each row. The trend has no p-value."""

    p_values: Floats
    bands: Floats
    """The shortest and the longest period, in samples."""
    errors: Floats
    """The root mean square of the standard errors, if they were wanted."""
    warnings: list[str]


class Errors(NamedTuple):
    values: Floats
    guessed_ends: NDArray[np.intp]
    warnings: list[str]


def _parts(result: Decomposition) -> list[Stored]:
    signal = result.rows.sum(axis=0)
    for start, size in result.jumps:
        signal[start:] -= size
    settings, unknown = replayed(result), list(result.repaired_runs)
    cuts = list(zip(result.masks, result.steps, strict=True))[result.stop_reasons.count("followed") :]
    noises = [None] if result.noise is None else _rows.parts(result.noise)
    return [
        Stored(rows, own, settings, result.stored_curves, cuts, unknown, noises[part % len(noises)])
        for part, (rows, own) in enumerate(zip(_rows.parts(result.rows), _rows.parts(signal), strict=True))
    ]


def figures(result: Decomposition, with_errors: bool) -> Figures:
    """Of two parts, the p-value is the smaller one, doubled."""
    each, warnings = zip(*(_native.row_figures(part, with_errors) for part in _parts(result)), strict=True)
    p_values, bands, errors = ([[row[key] for row in own] for own in each] for key in ("p_value", "periods", "error"))
    least = np.minimum(len(each) * np.min(p_values, axis=0), 1)
    return Figures(least, np.array(bands[0]), np.hypot.reduce(errors), warnings[0])


def errors(result: Decomposition, sums: list[list[int]]) -> Errors:
    """Of each sum of rows. For complex rows, they are those of the modulus of the error."""
    values, guessed, warnings = zip(*(_native.standard_errors(part, sums) for part in _parts(result)), strict=True)
    whole = values[0] if len(values) == 1 else np.hypot(*values)
    return Errors(whole.reshape(len(sums), -1), np.max(guessed, axis=0), warnings[0])


def denoised(result: Decomposition) -> tuple[Floats, list[str]]:
    values, warnings = zip(*(_native.denoised(part) for part in _parts(result)), strict=True)
    return values[0] if len(values) == 1 else values[0] + 1j * values[1], warnings[0]


def noise_records(noise: ArrayLike, x: object, given: Signals, axis: int | None) -> list[Any]:
    """A checked copy for each channel of the signal."""
    own = signals(noise, axis if np.ndim(noise) == 2 else None, None, False)
    count = len(given.channels) // (1 + given.is_complex)
    if own.is_complex and not given.is_complex:
        raise ValueError("noise is complex, and the signal is real; pass its real part")
    _native.check_noise(contiguous(own.channels[:: 1 + own.is_complex]), count)
    if isinstance(noise, Record) and isinstance(x, Record) and noise.rate and x.rate:
        is_comparable = noise.time_unit == x.time_unit and x.time_unit not in ("", "samples")
        if is_comparable and abs(noise.rate / x.rate - 1) > 0.01:
            raise ValueError(f"noise has the rate {noise.rate:g}, and the signal {x.rate:g}; give both at one rate")
    records = own.channels[::2] + 1j * own.channels[1::2] if own.is_complex else own.channels.copy()
    return [records[channel % len(records)] for channel in range(count)]
