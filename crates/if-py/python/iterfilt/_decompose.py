"""The main entry point."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, contiguous, real_array, real_list
from ._messages import ErrorsWithKeywords, warn
from ._read import Record
from ._result import Decomposition
from ._settings import Settings, SettingsKeywords
from ._signals import signals

if TYPE_CHECKING:
    from typing_extensions import Unpack

_DEFAULT = Settings()


class _Keywords(SettingsKeywords, total=False):
    engine: str
    joint: bool
    rate: float | None
    guide: ArrayLike | None
    orders: ArrayLike | None
    replay: Decomposition | None
    missing: ArrayLike | None
    fill: Literal["linear"] | None
    threads: int | None
    matrix_limit: int | None


@overload
def decompose(
    x: ArrayLike, settings: Settings | None = None, *, axis: None = None, **keywords: Unpack[_Keywords]
) -> Decomposition: ...
@overload
def decompose(
    x: ArrayLike, settings: Settings | None = None, *, axis: int, **keywords: Unpack[_Keywords]
) -> list[Decomposition]: ...
def decompose(
    x: ArrayLike,
    settings: Settings | None = None,
    *,
    axis: int | None = None,
    engine: str = "fft",
    joint: bool = False,
    rate: float | None = None,
    guide: ArrayLike | None = None,
    orders: ArrayLike | None = None,
    replay: Decomposition | None = None,
    missing: ArrayLike | None = None,
    fill: str | None = None,
    threads: int | None = None,
    matrix_limit: int | None = None,
    **changes: Any,
) -> Decomposition | list[Decomposition]:
    """Splits evenly spaced samples into IMFs, from fast to slow, and a trend.

    Args:
        x: A list, array or pandas Series (taken by position), a 2-D array of channels, or a
            `Record` from `read`. It is never changed.
        settings: A `Settings`. Its fields can also be given as keywords, which take precedence:
            `decompose(x, preset="paper", max_imfs=3)`.
        axis: For 2-D `x`, the axis along which time runs. It may be left out if that is the last
            axis and also the longer one.
        engine: "fft", or the far slower "direct" or "matrix". All give the same result.
        joint: Give all channels the same curves, masks and steps, so that IMF k is the same in each.
            Otherwise they are decomposed independently, in parallel.
        rate: Samples per unit of time, for the periods and frequencies of the result. By default
            a `Record`'s own, or else 1.
        guide: A known frequency at each sample, in cycles per unit of time, such as a tachometer's.
            Without other settings, it selects the adaptive preset.
        orders: The multiples of the guide to follow, by default 1. They get the first rows, from the
            highest down. An order is silent where it is at rest or past Nyquist.
        replay: An earlier result, whose settings, curves, masks and steps are applied to `x`.
        missing: Values that mark a gap, beside NaN.
        fill: "linear" to interpolate over gaps, which are otherwise refused.
        threads: By default, one per core. The result does not depend on it.
        matrix_limit: The longest period that the matrix engine takes; by default 2048.

    Returns:
        A `Decomposition`, or for 2-D `x` a list with one per channel.

    Raises:
        ValueError: If `x` is empty, not real or not finite, or a setting is out of range.
        MemoryError: If the job cannot fit.

    Warns:
        IterfiltWarning: Of a value that looks like a marker, a lone spike, rows that are absent from a
            pandas index, and a job that will be slow.
    """
    if replay is not None and (settings is not None or changes or guide is not None):
        raise ValueError("replay brings its own settings; leave out the others")
    if orders is not None and guide is None:
        raise ValueError("orders are multiples of a guide; give guide too")
    if guide is not None and settings is None:
        changes.setdefault("preset", "adaptive")
    if replay is not None:
        settings = _replayed(replay)
    elif settings is not None and not isinstance(settings, Settings):
        raise TypeError(f"settings is {type(settings).__name__}, but must be Settings; name other arguments")
    elif changes:
        settings = Settings(**changes) if settings is None else replace(settings, **changes)
    settings = settings or _DEFAULT
    if rate is None:
        rate = (x.rate if isinstance(x, Record) else None) or 1.0
    if not 0 < rate < np.inf:
        raise ValueError(f"rate is {rate}, but must be finite and above 0")

    given = signals(x, axis, missing, fill)
    known = _guided(guide, rate, orders) if guide is not None else replay.stored_curves if replay else None
    with ErrorsWithKeywords():
        boundary, found = _native.decompose(given, (settings, known), engine, joint, threads, matrix_limit, warn)
    results = [
        Decomposition(
            rows=values.reshape(len(imfs) + 1, -1),
            masks=tuple(imf[0] for imf in imfs),
            steps=tuple(imf[1] for imf in imfs),
            sds=tuple(imf[2] for imf in imfs),
            stop_reasons=tuple(imf[3] for imf in imfs),
            significant=tuple(imf[4] for imf in imfs),
            end_reason=end_reason,
            settings=settings,
            rate=float(rate),
            boundary=boundary,
            stored_curves=curves,
            is_backwards=given.is_backwards,
        )
        for values, imfs, end_reason, curves in found
    ]
    return results[0] if given.is_single else results


def _guided(guide: ArrayLike, rate: float, orders: ArrayLike | None) -> tuple[Floats, float, list[float]]:
    frequencies = real_array(guide, "guide")
    if frequencies.ndim == 0 or frequencies.size != max(frequencies.shape):
        raise ValueError(f"guide has shape {frequencies.shape}, but must have one frequency for each sample")
    return contiguous(frequencies.ravel()), float(rate), real_list(1 if orders is None else orders, "orders")


def _replayed(result: Decomposition) -> Settings:
    overruled: dict[str, Any] = dict.fromkeys(["mask_rule", "nu", "stop_rule", "delta", "max_steps", "max_imfs"])
    # The first release did not record it, and then the default's was "predict".
    boundary = result.boundary or result.settings.boundary or {"default": "predict"}.get(result.settings.preset)
    followed = result.stop_reasons.count("followed")
    masks, steps = result.masks[followed:], result.steps[followed:]
    return replace(result.settings, boundary=boundary, masks=masks, steps=steps or None, **overruled)
