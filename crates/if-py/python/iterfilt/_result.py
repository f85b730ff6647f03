"""A decomposition, and its analysis."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, contiguous, real_list
from ._messages import with_keywords
from ._plot import plot_rows, plot_tracks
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


class MarginalSpectrum(NamedTuple):
    """Edges of bands, and the mean amplitude in each: `stairs(this.amplitude, this.frequencies)`."""

    frequencies: Floats
    amplitude: Floats


FrequencyAxis = Literal["log", "linear"]

# Of a drawn IMFogram.
_DRAWN_WINDOWS = 1000


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Decomposition:
    """A signal as a sum of rows. Periods and frequencies are in the unit of time that `rate` is in.

    Attributes:
        rows: The IMFs from fast to slow, then the trend: shape (IMFs + 1, n).
        masks: Each IMF's mask length, the filter's half support in samples.
        steps: How many times its moving average was subtracted.
        sds: The relative change in its last step.
        stop_reasons: Why that step was the last; "followed" for a row that follows a curve.
        significant: Whether it exceeds `Settings.eta` anywhere.
        end_reason: Why there are no more IMFs.
        settings: What was asked for.
        rate: Samples per unit of time.
        boundary: The one that was used, which a replay uses again. None in the first release's pickles.
        stored_curves: The curves in the compact form of a report, for a replay. None if none were looked for.
        is_backwards: Whether the newest sample comes first. Rows keep that order; pictures and phases follow time.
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
    stored_curves: str | None = None
    is_backwards: bool = False

    def _forwards(self, rows: Floats) -> Floats:
        """From the signal's order to that of real time, or back."""
        return contiguous(rows[..., ::-1] if self.is_backwards else rows)

    @property
    def imfs(self) -> Floats:
        """A view of shape (IMFs, n)."""
        return self.rows[:-1]

    @property
    def trend(self) -> Floats:
        """A view of shape (n,). It holds the signal's mean."""
        return np.asarray(self.rows[-1])

    @property
    def curves(self) -> Floats:
        """The frequency that each of the first rows follows: shape (those rows, n), NaN where one is silent."""
        samples = self.rows.shape[1]
        found = _native.curve_frequencies(self.stored_curves, samples) if self.stored_curves else []
        return np.reshape(found, (-1, samples)) * self.rate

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

    def phases(self) -> Floats:
        """Each IMF's unwrapped phase in radians, shape (IMFs, n). The IMF is its amplitude times the cosine."""
        return self._forwards(np.reshape(_native.phases(self._forwards(self.imfs)), self.imfs.shape))

    def marginal_spectrum(
        self, frequencies: ArrayLike | None = None, *, frequency_axis: FrequencyAxis = "log"
    ) -> MarginalSpectrum:
        """The IMFs' amplitudes at their instantaneous frequencies, averaged over time.

        Args:
            frequencies: Rising edges of bands. By default, up to Nyquist on `frequency_axis`.
            frequency_axis: "log" or "linear".
        """
        edges, each = _native.marginal_spectrum(contiguous(self.imfs), frequency_axis, self._edges(frequencies))
        return MarginalSpectrum(edges * self.rate, np.reshape(each, (-1, len(edges) - 1)).sum(axis=0))

    def _edges(self, frequencies: ArrayLike | None) -> list[float] | None:
        return None if frequencies is None else [edge / self.rate for edge in real_list(frequencies, "frequencies")]

    def imfogram(
        self, windows: int = 240, frequencies: ArrayLike | None = None, *, frequency_axis: FrequencyAxis = "log"
    ) -> Imfogram:
        """Each IMF's local amplitude at its local frequency, averaged over windows of time.

        Args:
            windows: How many; at most one per sample.
            frequencies: Rising edges of bands. By default, 100 bands on `frequency_axis`.
            frequency_axis: "log" or "linear".
        """
        if windows < 1:
            raise ValueError(f"windows is {windows}, but must be at least 1")
        samples = self.rows.shape[1]
        windows = min(windows, samples)
        edges, grid = _native.imfogram(self._forwards(self.imfs), windows, frequency_axis, self._edges(frequencies))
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
        rows = self._forwards(self.rows) if time is None else self.rows
        return plot_rows(rows, times, "sample" if time is None and self.rate == 1 else "time")

    def plot_imfogram(self, *, frequency_axis: FrequencyAxis = "log") -> Figure:
        """Draws each IMF as a line through time and frequency, coloured by amplitude, and returns the figure."""
        samples = self.rows.shape[1]
        windows = min(_DRAWN_WINDOWS, samples)
        ends, cells = _native.imfogram_tracks(self._forwards(self.imfs), windows, frequency_axis)
        amplitudes, frequencies = np.moveaxis(cells.reshape(-1, windows, 2), -1, 0)
        times = (np.arange(windows) + 0.5) * samples / windows / self.rate
        figure = plot_tracks(times, frequencies * self.rate, amplitudes, np.multiply(ends, self.rate), frequency_axis)
        figure.axes[0].set(xlim=(0, samples / self.rate), xlabel="sample" if self.rate == 1 else "time")
        return figure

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
        elif self.settings.preset == "default" and not self.stored_curves:
            advice = _native.sweep_advice(contiguous(self.imfs))
            lines += [with_keywords(advice)] if advice else []
        return "\n".join(lines)
