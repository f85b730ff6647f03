"""A decomposition, and its analysis."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, contiguous, real_list
from ._messages import with_keywords
from ._plot import plot_rows
from ._settings import Settings

if TYPE_CHECKING:
    from collections.abc import Sequence

    from matplotlib.figure import Figure


class Instantaneous(NamedTuple):
    """Each IMF's envelope and frequency at each sample, both of shape (IMFs, n)."""

    amplitude: Floats
    frequency: Floats


class Imfogram(NamedTuple):
    """Edges of windows and of bands, and amplitudes of shape (bands, windows): `pcolormesh(*this)`."""

    times: Floats
    frequencies: Floats
    amplitude: Floats


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Decomposition:
    """A signal as a sum of rows. Periods and frequencies are in the unit of time that `rate` is in.

    Attributes:
        rows: The IMFs from fast to slow, then the trend: shape (IMFs + 1, n).
        masks: Each IMF's mask length, the filter's half support in samples.
        steps: How many times its moving average was subtracted.
        sds: The relative change in its last step.
        stop_reasons: Why that step was the last.
        significant: Whether it exceeds `Settings.eta` anywhere.
        end_reason: Why there are no more IMFs.
        settings: What was asked for.
        rate: Samples per unit of time.
        boundary: The one that was used, which a replay uses again. None in the first release's pickles.
    """

    rows: Floats
    masks: tuple[float, ...]
    steps: tuple[int, ...]
    sds: tuple[float, ...]
    stop_reasons: tuple[str, ...]
    significant: tuple[bool, ...]
    end_reason: str
    settings: Settings
    rate: float
    boundary: str | None = None

    @property
    def imfs(self) -> Floats:
        """A view of shape (IMFs, n)."""
        return self.rows[:-1]

    @property
    def trend(self) -> Floats:
        """A view of shape (n,). It holds the signal's mean."""
        return np.asarray(self.rows[-1])

    @property
    def mean_periods(self) -> Floats:
        """Each IMF's, from its zero crossings; NaN if it has fewer than two."""
        return np.array([samples / self.rate for samples in _native.summaries(contiguous(self.imfs))[0]])

    @property
    def amplitudes(self) -> Floats:
        """Each IMF's standard deviation times the root of 2: a tone's amplitude."""
        return np.array(_native.summaries(contiguous(self.imfs))[1])

    @property
    def energy_shares(self) -> Floats:
        """Each row's variance, the trend's last, over the sum of them all."""
        return np.array(_native.summaries(contiguous(self.rows))[2])

    def orthogonality(self) -> Floats:
        """The cosine of the angle between each two IMFs."""
        return np.reshape(_native.orthogonality(contiguous(self.imfs)), (len(self.imfs),) * 2)

    def instantaneous(self) -> Instantaneous:
        """Amplitude and frequency over time, from the analytic signal. Frequency is never negative."""
        amplitude, frequency = _native.instantaneous(contiguous(self.imfs))
        frequency *= self.rate
        return Instantaneous(amplitude.reshape(self.imfs.shape), frequency.reshape(self.imfs.shape))

    def imfogram(self, windows: int = 240, frequencies: ArrayLike | None = None) -> Imfogram:
        """Each IMF's local amplitude at its local frequency, averaged over windows of time.

        Args:
            windows: How many; at most one per sample.
            frequencies: Rising edges of bands. By default, 100 bands on a logarithmic axis.
        """
        if windows < 1:
            raise ValueError(f"windows is {windows}, but must be at least 1")
        samples = self.rows.shape[1]
        windows = min(windows, samples)
        given = None if frequencies is None else [edge / self.rate for edge in real_list(frequencies, "frequencies")]
        edges, grid = _native.imfogram(contiguous(self.imfs), windows, given)
        times = np.arange(windows + 1) * samples // windows / self.rate
        return Imfogram(times, edges * self.rate, grid.reshape(-1, windows))

    def sum(self, select: Sequence[int] | slice | None = None, *, periods: tuple[float, float] | None = None) -> Floats:
        """The sum of some rows, to denoise or detrend; by default of all, which is the signal.

        Args:
            select: Indices into `rows`, from 0, so that -1 is the trend.
            periods: The shortest and longest mean period. The trend's is infinite.
        """
        if periods is None:
            chosen = slice(None) if select is None else select
            return np.asarray(self.rows[chosen if isinstance(chosen, slice) else list(chosen)].sum(axis=0))
        shortest, longest = periods
        if select is not None or not 0 <= shortest <= longest:
            raise ValueError(f"periods is {periods}, but must rise from at least 0, and come without select")
        return _native.sum_by_period(contiguous(self.rows), shortest * self.rate, longest * self.rate)

    def plot(self, time: ArrayLike | None = None) -> Figure:
        """Draws the signal, the IMFs and the trend with matplotlib, and returns the figure.

        Args:
            time: A number or date per sample. By default, the sample's index over `rate`.
        """
        samples = self.rows.shape[1]
        times = np.arange(samples) / self.rate if time is None else np.asarray(time)
        if times.shape != (samples,):
            raise ValueError(f"time has shape {times.shape}, but must have one value for each of {samples} samples")
        return plot_rows(self.rows, times, "sample" if time is None and self.rate == 1 else "time")

    def __repr__(self) -> str:
        periods, amplitudes, shares = _native.summaries(contiguous(self.rows))
        lines = [
            f"Decomposition of {self.rows.shape[1]} samples: {len(self.masks)} IMF(s) and the trend",
            f"{'row':>5} {'mean period':>12} {'amplitude':>10} {'energy':>8} {'mask':>9} {'steps':>6}  stop",
        ]
        for row, (mask, steps, reason) in enumerate(zip(self.masks, self.steps, self.stop_reasons, strict=True)):
            size = f"{amplitudes[row]:10.4g} {shares[row]:8.2%}"
            lines.append(f"{row:5} {periods[row] / self.rate:12.4g} {size} {mask:9.6g} {steps:6}  {reason}")
        lines.append(f"trend {'-':>12} {amplitudes[-1]:10.4g} {shares[-1]:8.2%}")
        if not self.masks:
            lines.append(with_keywords(_native.why_no_imfs(self.end_reason, self.settings)))
        return "\n".join(lines)
