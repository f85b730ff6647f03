"""A decomposition, and its analysis."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _assess, _native, _pictures, _report, _rows, _summary
from ._arrays import Floats, contiguous, real_list
from ._messages import warn
from ._settings import Settings

if TYPE_CHECKING:
    from collections.abc import Sequence

    import pandas as pd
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


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Decomposition:
    """A signal as a sum of rows. Periods and frequencies are in the unit of time that `rate` is in.

    Attributes:
        rows: The IMFs from fast to slow, then the trend: shape (IMFs + 1, n).
        masks: Each IMF's mask length, the filter's half support in samples.
        steps: How many times its moving average was subtracted.
        sds: The relative change in its last step.
        stop_reasons: Why that step was the last; "followed" for a row that follows a curve, and "spike" for that
            of the lone spikes.
        significant: Whether it exceeds `Settings.eta` anywhere.
        end_reason: Why there are no more IMFs.
        settings: What was asked for.
        rate: Samples per unit of time.
        boundary: The one that was used, which a replay uses again. None in the first release's pickles.
        stored_curves: The curves in the compact form of a report, for a replay. None if none were looked for.
        is_backwards: Whether the newest sample comes first. Rows keep that order; pictures and phases follow time.
        name: The channel's, if it had one.
        time: The times or the pandas index that came with the signal; after resampling, the grid.
        time_unit: Such as "s" or "d", if the times say.
        repairs: Those that were asked for, for a replay.
        repaired_runs: The start and the end of each run of samples that was filled in or was a spike.
        jumps: The first sample after each shift of level that went to the trend, and its size.
        noise: The record of the noise alone, if one was given.
        spike_runs: Those of the repaired runs that were spikes.
        lone_spikes: Each sample that stands far out of a calm stretch, and what its neighbours predict.
        places: If the times are uneven, where each sample lies among the even ones at which it was filtered.
        on_grid: The fields that are different there.
        channel: Its place among the channels that were given, from 0.
        origin: What the report says of the run, such as the engine and the time that it took.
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
    name: Any = None
    time: Any = None
    time_unit: str = ""
    repairs: dict[str, Any] | None = None
    repaired_runs: tuple[tuple[int, int], ...] = ()
    jumps: tuple[tuple[int, float], ...] = ()
    noise: Floats | None = None
    spike_runs: tuple[tuple[int, int], ...] = ()
    lone_spikes: tuple[tuple[int, float], ...] = ()
    places: Floats | None = None
    on_grid: dict[str, Any] | None = None
    channel: int = 0
    origin: dict[str, Any] | None = None

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return self.rows.astype(dtype or self.rows.dtype, copy=bool(copy))

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        """By a name that earlier releases lack, so that they refuse what they would replay wrongly."""
        return self._format_4, (), self.__dict__

    @classmethod
    def _format_4(cls) -> Decomposition:
        return object.__new__(cls)

    _format_3 = _format_4

    @property
    def _even(self) -> Decomposition:
        """As the filters saw it."""
        if self.on_grid is None:
            return self
        return replace(self, **self.on_grid, on_grid=None, places=None, time=None, is_backwards=False)

    def _slow_at_own_times(self, even: Floats) -> Floats:
        """For rows that change slowly."""
        if self.places is None:
            return even
        return _native.at_places(contiguous(even), self.places, True).reshape(-1, len(self.places))

    def to_frame(self) -> pd.DataFrame:
        """A column for each row, under its `labels`, on the signal's index or times."""
        import pandas as pd

        return pd.DataFrame(self.rows.T, index=self.time, columns=self.labels)

    def report(self, path: _report.Path | None = None, *, force: bool = False) -> dict[str, Any]:
        """Every choice of the run and each row in a few numbers, as the command's `--report` has them.

        With a `path` it is also written there, as JSON. `replay=` and the command's `--replay` repeat the run from it.
        A file that is no output of iterfilt is replaced only by `force`, and one that was read never.
        """
        return _report.of_signals([self], path, force)

    @property
    def labels(self) -> list[str]:
        """Each row's name, as the command writes it: season1, imf2, ... and trend. Logarithms have log_ in front."""
        return _native.row_labels(len(self.rows), len(self.seasons), self.log)

    @property
    def seasons(self) -> tuple[float, ...]:
        """The periods of the first rows, if those are seasons."""
        periods = _native.season_periods(self.stored_curves) if self.stored_curves else []
        return tuple(period / self.rate for period in periods)

    @property
    def log(self) -> bool:
        """Whether the rows sum to the signal's natural logarithm."""
        return bool(self.repairs and self.repairs.get("log"))

    def _forwards(self, rows: Floats) -> Floats:
        """From the signal's order to that of real time, or back."""
        return rows[..., ::-1] if self.is_backwards else rows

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
        samples = self._even.rows.shape[1]
        found = _native.curve_frequencies(self.stored_curves, samples) if self.stored_curves else []
        return self._slow_at_own_times(np.reshape(found, (-1, samples)) * self.rate)

    @property
    def repaired(self) -> NDArray[np.bool_]:
        """True where a sample was a gap or a spike."""
        mask = np.zeros(self.rows.shape[1], dtype=np.bool_)
        for start, end in self.repaired_runs:
            mask[start:end] = True
        return mask

    @property
    def mean_periods(self) -> Floats:
        """Each IMF's, from its zero crossings; NaN with fewer than two. A season has its own, and spikes 2 samples."""
        seasons, periods = self.seasons, _rows.summaries(self._even.imfs)[0]
        periods[[reason == "spike" for reason in self.stop_reasons]] = 2
        return np.append(seasons, periods[len(seasons) :] / self.rate)

    @property
    def amplitudes(self) -> Floats:
        """Each IMF's as a tone would have it: for real rows, the standard deviation times the root of 2."""
        return _rows.summaries(self._even.imfs)[1]

    @property
    def energy_shares(self) -> Floats:
        """Each row's variance, the trend's last, over the sum of them all."""
        return _rows.summaries(self._even.rows)[2]

    @property
    def period_bands(self) -> Floats:
        """The shortest and the longest period of which each row takes half as much as of any: shape (IMFs + 1, 2)."""
        return _assess.figures(self, with_errors=False).bands / self.rate

    @property
    def relative_errors(self) -> Floats:
        """For each row, the trend's last: the root mean square of its standard errors, over its standard deviation."""
        found = _assess.figures(self, with_errors=True)
        warn(*found.warnings)
        return _summary.relative(found.errors, self._even.rows)

    @property
    def p_values(self) -> Floats:
        """For each IMF, the chance that the noise alone would give it such a variance, peak or burst."""
        found = _assess.figures(self, with_errors=False)
        warn(*found.warnings)
        return found.p_values[:-1]

    def standard_errors(self) -> Floats:
        """One for each sample of each row: an array shaped like `rows`.

        They count the noise in the row's band, what leaks across its cuts, and the guesswork near the ends and in
        filled gaps. They do not say whether a row is one oscillation. A complex row has one for both parts.

        Warns:
            IterfiltWarning: If the record does not suit the model of its noise.
        """
        found = _assess.errors(self, [[row] for row in range(len(self.rows))])
        warn(*found.warnings)
        return self._slow_at_own_times(found.values)

    def sum_errors(
        self, select: Sequence[int] | slice | None = None, *, periods: tuple[float, float] | None = None
    ) -> Floats:
        """The standard errors of `sum` with the same arguments. What its rows leak to each other cancels."""
        rows, warnings = self._chosen(select, periods)
        if len(set(rows)) < len(rows):
            raise ValueError(f"select is {select}, but must name each row once")
        found = _assess.errors(self, [rows])
        warn(*warnings, *found.warnings)
        return np.asarray(self._slow_at_own_times(found.values)[0])

    def denoised(self, level: float | None = None) -> Floats:
        """The signal without its noise floor, or without the `noise` that was given.

        What stands above that, in frequency or in time, stays: a red continuum and a burst too.

        Args:
            level: Denoise by whole rows instead: keep the trend, and the IMFs with a p-value under this, such as 0.05.
        """
        if level is None:
            values, warnings = _assess.denoised(self)
        elif 0 <= level <= 1:
            p_values, *_, warnings = _assess.figures(self, with_errors=False)
            values = self._even.imfs[p_values[:-1] < level].sum(axis=0) + self._even.trend
        else:
            raise ValueError(f"level is {level}, but must be from 0 to 1")
        warn(*warnings)
        return _assess.at_own_times(self, values)

    def orthogonality(self) -> Floats:
        """The cosine of the angle between each two IMFs."""
        return np.reshape(_native.orthogonality(np.hstack(_rows.parts(self._even.imfs))), (len(self.imfs),) * 2)

    def instantaneous(self) -> Instantaneous:
        """Amplitude and frequency over time, from the analytic signal. Only a complex row's frequency has a sign."""
        if self.on_grid is not None:
            return Instantaneous(*map(self._slow_at_own_times, self._even.instantaneous()))
        if np.iscomplexobj(self.rows):
            turns = np.gradient(self.phases(), axis=1) / (2 * np.pi) if self.rows.shape[1] > 1 else 0 * self.phases()
            return Instantaneous(np.abs(self.imfs), turns * (-self.rate if self.is_backwards else self.rate))
        amplitude, frequency = _native.instantaneous(contiguous(self.imfs), self.rate)
        return Instantaneous(amplitude.reshape(self.imfs.shape), frequency.reshape(self.imfs.shape))

    def phases(self) -> Floats:
        """Each IMF's unwrapped phase in radians, shape (IMFs, n). The IMF is its amplitude times the cosine."""
        if self.on_grid is not None:
            return self._slow_at_own_times(self._even.phases())
        if np.iscomplexobj(self.rows):
            return np.asarray(np.unwrap(np.angle(self.imfs)))
        return self._forwards(np.reshape(_native.phases(self._real_imfs()), self.imfs.shape))

    def _real_imfs(self) -> Floats:
        """In the order of real time. Of complex rows, pictures and spectra show the real part."""
        even = self._even
        return contiguous(even._forwards(even.imfs).real)

    def marginal_spectrum(
        self, frequencies: ArrayLike | None = None, *, frequency_axis: FrequencyAxis = "log"
    ) -> MarginalSpectrum:
        """The IMFs' amplitudes at their instantaneous frequencies, averaged over time.

        Args:
            frequencies: Rising edges of bands. By default, up to Nyquist on `frequency_axis`.
            frequency_axis: "log" or "linear".
        """
        edges, each = _native.marginal_spectrum(self._real_imfs(), frequency_axis, self._edges(frequencies))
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
        samples = self._even.rows.shape[1]
        windows = min(windows, samples)
        edges, grid = _native.imfogram(self._real_imfs(), windows, frequency_axis, self._edges(frequencies))
        times = np.arange(windows + 1) * samples // windows / self.rate
        return Imfogram(times, edges * self.rate, grid.reshape(-1, windows))

    def sum(self, select: Sequence[int] | slice | None = None, *, periods: tuple[float, float] | None = None) -> Floats:
        """The sum of some rows, to denoise or detrend; by default of all, which is the signal.

        Args:
            select: Indices into `rows`, from 0, so that -1 is the trend.
            periods: The shortest and longest mean period. The trend's is infinite.
        """
        rows, warnings = self._chosen(select, periods)
        warn(*warnings)
        total = np.zeros_like(self.trend)
        for row in rows:
            total += self.rows[row]
        return total

    def _chosen(
        self, select: Sequence[int] | slice | None, periods: tuple[float, float] | None
    ) -> tuple[list[int], list[str]]:
        """The rows' indices, and any warning."""
        if periods is None:
            chosen = slice(None) if select is None else select
            rows = np.arange(len(self.rows))[chosen if isinstance(chosen, slice) else list(chosen)].tolist()
            if not rows and chosen != slice(-1):
                raise ValueError(f"select is {select}, which is none of the {len(self.rows)} rows; give some")
            return rows, []
        shortest, longest = periods
        if select is not None or not 0 <= shortest <= longest:
            raise ValueError(f"periods is {periods}, but must rise from at least 0, and come without select")
        own = np.nan_to_num(np.append(self.mean_periods, np.inf), nan=np.inf, posinf=np.inf)
        is_chosen = (shortest <= own) & (own <= longest)
        found = ", ".join(f"{period:.4g}" for period in own[:-1]) or "none"
        warning = f"no IMF has a mean period from {shortest:g} to {longest:g}; theirs are {found}"
        if not is_chosen.any():
            raise ValueError(f"{warning}; give periods around some of them")
        return np.flatnonzero(is_chosen).tolist(), [] if is_chosen[:-1].any() else [warning]

    def plot(
        self, time: ArrayLike | None = None, *, zoom: tuple[Any, Any] | None = None, unit: str | None = None
    ) -> Figure:
        """Draws the signal, the IMFs and the trend with matplotlib, and returns the figure.

        Each row has a band of two standard errors. Ends that are mostly guessed are grey, and repairs are orange.

        Args:
            time: A number or date per sample. By default, the result's own, or the sample's index over `rate`.
            zoom: The first and the last time to draw.
            unit: The signal's. By default, what stands in brackets at the end of its name.
        """
        return _pictures.rows(self, time, zoom, unit)

    def plot_imfogram(self, *, frequency_axis: FrequencyAxis = "log", zoom: tuple[Any, Any] | None = None) -> Figure:
        """Draws each IMF as a line through time and frequency, coloured by amplitude, and returns the figure.

        Args:
            frequency_axis: "log" or "linear".
            zoom: The first and the last time to draw, counted from the earliest sample.
        """
        return _pictures.imfogram(self._even, frequency_axis, zoom)

    def __repr__(self) -> str:
        return _summary.text(self)
