"""A result as a table."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from . import _assess, _native, _rows
from ._arrays import Floats

if TYPE_CHECKING:
    from ._result import Decomposition


def relative(errors: Floats, rows: Floats) -> Floats:
    """Each row's error over its standard deviation; NaN for a constant row."""
    deviations = _rows.summaries(rows)[1] / (1 if np.iscomplexobj(rows) else np.sqrt(2))
    with np.errstate(all="ignore"):
        return np.asarray(np.where(deviations > 0, errors / deviations, np.nan))


def percentage(share: float) -> str:
    return _native.percentage(share) if np.isfinite(share) else "-"


def text(result: Decomposition) -> str:
    samples, result = result.rows.shape[1], result._even
    (_, amplitudes, shares), found = _rows.summaries(result.rows), _assess.figures(result, with_errors=True)
    periods, seasons = result.mean_periods, len(result.seasons)
    errors, subject = relative(found.errors, result.rows), "" if result.name is None else f"{result.name!r}, "
    period = f"period ({result.time_unit})" if result.time_unit else "mean period"
    table = [["IMF", period, "band", "amplitude", "energy", "error", "p (noise)", "mask", "steps"]]
    for row, band in enumerate(found.bands / result.rate):
        cells = ["-" if np.isnan(band[0]) else _native.band(band.tolist()), f"{amplitudes[row]:.4g}"]
        cells += [f"{shares[row]:.2%}", percentage(errors[row])]
        if row < len(result.masks):
            how = [f"{found.p_values[row]:.3f}", f"{result.masks[row]:.6g}", str(result.steps[row])]
            table.append([str(row + 1), f"{periods[row]:.4g}", *cells, *how])
        else:
            table.append(["trend", "-", *cells, "", "", ""])
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    found_rows = f"{seasons} season(s), " * bool(seasons) + f"{len(result.masks) - seasons} IMF(s) and the trend"
    lines = [f"Decomposition of {'the logarithm of ' * result.log}{subject}{samples} samples: {found_rows}"]
    for cells, stop in zip(table, ["stop", *["season"] * seasons, *result.stop_reasons[seasons:], ""], strict=True):
        lines.append("  ".join([*map(str.rjust, cells, widths), stop]).rstrip())
    return "\n".join([*lines, *(f"Note: {warning}" for warning in found.warnings), *_advice(result)])


def _advice(result: Decomposition) -> list[str]:
    if not result.masks:
        return [_native.why_no_imfs(result.end_reason, result.settings)]
    if result.settings.preset == "default" and not result.stored_curves:
        advice = _native.sweep_advice(result._real_imfs())
        return [advice] if advice else []
    is_unfollowed = result.settings.preset == "adaptive" and result.stop_reasons.count("followed") == len(
        result.seasons
    )
    return [_native.NOTHING_FOLLOWED] if is_unfollowed else []
