"""The library's results, wrapped, and their analysis."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, NoReturn, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._arguments import Floats, Settings, contiguous, joined, parts, real_list, warn
from ._plot import draw_envelopes, draw_imfogram, draw_orders, draw_rows, plot_field
from ._stored import migrated

if TYPE_CHECKING:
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


class EnvelopeSpectrum(NamedTuple):
    """Frequencies from 0 to Nyquist, and the amplitudes there, of shape (IMFs, frequencies)."""

    frequencies: Floats
    amplitudes: Floats


FrequencyAxis = Literal["log", "linear"]


Rows = Sequence[int] | slice | None
Band = tuple[float, float] | None
Path = str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """What the results of signals and of fields have alike."""

    rows: Floats
    settings: Settings
    repairs: dict[str, Any] | None = None
    _parts: tuple[_native.Provenance, ...]
    """Those of the library's results that it wraps: one for each real channel."""
    _inputs: tuple[str, ...] = ()
    """The paths of a noise or a report that was read."""

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return self.rows.astype(dtype or self.rows.dtype, copy=bool(copy))

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        """By a name that earlier releases lack, so that they refuse what they would replay wrongly."""
        state = {own.name: getattr(self, own.name) for own in fields(self)}
        return self._format_4, (), state | {"_parts": [part.to_json() for part in self._parts]}

    @classmethod
    def _format_4(cls) -> Result:
        return object.__new__(cls)

    _format_3 = _format_4

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = state if "_parts" in state else migrated(state)
        self.__dict__.update(state, _parts=tuple(map(_native.Provenance.from_json, state["_parts"])))

    def _lent(self) -> list[_native.Lent]:
        """Each part with its rows."""
        raise NotImplementedError

    @cached_property
    def _facts(self) -> list[dict[str, Any]]:
        return [json.loads(part.facts()) for part in self._parts]

    def _of_each_imf(self, name: str) -> tuple[Any, ...]:
        return tuple(imf[name] for imf in self._facts[0]["imfs"])

    @property
    def imfs(self) -> Floats:
        """A view of all components but the last."""
        return self.rows[:-1]

    @property
    def trend(self) -> Floats:
        """A view of the last component. It holds the signal's mean."""
        return np.asarray(self.rows[-1])

    @property
    def masks(self) -> tuple[float, ...]:
        """Each IMF's mask length: the filter's half support in samples, or in a field its radius."""
        return self._of_each_imf("mask_length")

    @property
    def steps(self) -> tuple[int, ...]:
        """How many times each IMF's moving average was subtracted."""
        return self._of_each_imf("steps")

    @property
    def sds(self) -> tuple[float, ...]:
        """The relative change in each IMF's last step."""
        return self._of_each_imf("sd")

    @property
    def stop_reasons(self) -> tuple[str, ...]:
        """Why that step was the last; "followed" for a component that is tracked, and "spike" for the lone spikes."""
        return self._of_each_imf("stop_reason")

    @property
    def significant(self) -> tuple[bool, ...]:
        """Whether each IMF exceeds `Settings.eta` anywhere."""
        each = zip(*(own["imfs"] for own in self._facts), strict=True)
        return tuple(any(imf["significant"] for imf in parts) for parts in each)

    @property
    def end_reason(self) -> str:
        """Why there are no more IMFs."""
        return str(self._facts[0]["end_reason"])

    @property
    def boundary(self) -> str:
        """The one that was used, which a replay uses again. In a field, `settings` may name one for each axis."""
        return str(self._facts[0]["boundary"])

    def report(self, path: Path | None = None, *, force: bool = False) -> dict[str, Any]:
        """Every choice of the run and each component in a few numbers, as the command's `--report` has them.

        With a `path` it is also written there, as JSON. `replay=` and the command's `--replay` repeat the run from it.
        A file that is no output of iterfilt is replaced only by `force`, and one that was read never.
        """
        return self._delivered(_native.report(self._lent()), path, force)

    def _delivered(self, text: str, path: Path | None, force: bool) -> dict[str, Any]:
        if path is not None:
            _native.write_text(
                os.fsdecode(path), text, [own for own in (self._facts[0]["input"], *self._inputs) if own], force
            )
        report: dict[str, Any] = json.loads(text)
        return report

    def _summary(self, heading: str, step: float, unit: str) -> str:
        return (
            f"Decomposition of {heading}\n" + "".join(_native.summary(own, step, unit) for own in self._lent()).rstrip()
        )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Decomposition(Result):
    """A signal as a sum of components. Periods and frequencies are in the unit of time that `rate` is in.

    If that is a second or less, `mean_frequencies`, envelope spectra, the summary and the plots are in hertz.

    Attributes:
        rows: The IMFs from fast to slow, then the trend: shape (IMFs + 1, n).
        settings: What was asked for.
        repairs: Those that were asked for, which a replay makes too.
        rate: Samples per unit of time.
        name: The channel's, if it had one.
        time: The times or the pandas index that came with the signal; after resampling, the grid.
        time_unit: Such as "s" or "d", if the times say.
    """

    rate: float
    name: Any = None
    time: Any = None
    time_unit: str = ""
    _on_grid: Floats | None = None
    """The rows at the even times at which the filters ran, if the signal's are uneven."""

    def _lent(self) -> list[_native.Lent]:
        on_grid = [None] * len(self._parts) if self._on_grid is None else parts(self._on_grid)
        return list(zip(self._parts, parts(self.rows), on_grid, strict=True))

    @cached_property
    def _places(self) -> Floats | None:
        """Where each sample lies on that grid."""
        return self._parts[0].places()

    @property
    def _even(self) -> Decomposition:
        """As the filters saw it."""
        if self._on_grid is None:
            return self
        return replace(
            self, rows=self._on_grid, _on_grid=None, _parts=tuple(own.even() for own in self._parts), time=None
        )

    def _slow_at_own_times(self, even: Floats) -> Floats:
        """For rows that change slowly."""
        if self._places is None:
            return even
        return _native.at_places(contiguous(even), self._places).reshape(-1, len(self._places))

    def to_frame(self) -> pd.DataFrame:
        """A column for each component, under its `labels`, on the signal's index or times."""
        import pandas as pd

        return pd.DataFrame(self.rows.T, index=self.time, columns=self.labels)

    @property
    def labels(self) -> list[str]:
        """The components' names, as the command writes them: season1, imf2, ..., trend. Logarithms start with log_."""
        return _native.row_labels(len(self.rows), len(self.seasons), self.log)

    @property
    def seasons(self) -> tuple[float, ...]:
        """The periods of the first components, if those are seasons."""
        return tuple(period / self.rate for period in self._facts[0]["seasons"])

    @property
    def log(self) -> bool:
        """Whether the components sum to the signal's natural logarithm."""
        return bool(self.repairs and self.repairs.get("log"))

    def _forwards(self, rows: Floats) -> Floats:
        """From the signal's order to that of real time, or back."""
        return rows[..., ::-1] if self.is_backwards else rows

    @property
    def is_backwards(self) -> bool:
        """Whether the newest sample comes first. Components keep that order; pictures and phases follow time."""
        return bool(self._facts[0]["is_backwards"])

    @property
    def noise(self) -> Floats | None:
        """The record of the noise alone, if one was given."""
        found = [own for part in self._parts if (own := part.noise()) is not None]
        return joined(found) if found else None

    def _repairs_made(self, name: str) -> Iterator[tuple[complex, Any]]:
        """Each with 1, or in an imaginary part with i."""
        return (
            (unit, own) for unit, facts in zip((1, 1j), self._facts, strict=False) for own in facts["channel"][name]
        )

    @property
    def repaired_runs(self) -> tuple[tuple[int, int], ...]:
        """The start and the end of each run of samples that was filled in or was a spike."""
        found = (run for name in ("filled", "spikes") for _, run in self._repairs_made(name))
        return tuple(sorted({(run["start"], run["end"]) for run in found}))

    @property
    def lone_spikes(self) -> tuple[int, ...]:
        """The samples that stand far out of a calm stretch."""
        return tuple(sorted({spike["index"] for _, spike in self._repairs_made("lone_spikes")}))

    @property
    def jumps(self) -> tuple[tuple[int, float], ...]:
        """The first sample after each shift of level that went to the trend, and its size."""
        sizes: dict[int, Any] = {}
        for unit, jump in self._repairs_made("jumps"):
            sizes[jump["start"]] = sizes.get(jump["start"], 0) + unit * jump["size"]
        return tuple(sorted(sizes.items()))

    @property
    def curves(self) -> Floats:
        """The frequency tracks of the first components: shape (tracks, n), NaN where a component is silent."""
        found = np.reshape(self._parts[0].frequencies(), (-1, self._even.rows.shape[1]))
        return self._slow_at_own_times(found * self.rate)

    @property
    def repaired(self) -> NDArray[np.bool_]:
        """True where a sample was a gap or a spike."""
        mask = np.zeros(self.rows.shape[1], dtype=np.bool_)
        for start, end in self.repaired_runs:
            mask[start:end] = True
        return mask

    def _summaries(self) -> Floats:
        """Of each row: the mean period in samples, amplitude, share of the energy, kurtosis and damping ratio."""
        each = np.array([_native.summaries(own) for own in self._lent()])
        found: Floats = np.where(each[0, 1] >= each[-1, 1], each[0], each[-1])
        if len(each) > 1:
            found[1] = np.hypot(*each[:, 1]) / np.sqrt(2)
            powers = (found[1] / found[1].max(initial=np.finfo(float).tiny)) ** 2
            found[2] = powers / (powers.sum() or 1)
        return found

    @property
    def _units(self) -> list[tuple[float, str]]:
        """For frequencies and then for speeds: what one cycle a sample is, and the unit of that."""
        return _native.units(1 / self.rate, self.time_unit or ("samples" if self.rate == 1 else ""))

    @property
    def mean_periods(self) -> Floats:
        """Each IMF's, from its zero crossings; NaN with fewer than two. A season has its own, and spikes 2 samples."""
        return self._summaries()[0, :-1] / self.rate

    @property
    def mean_frequencies(self) -> Floats:
        """The same as frequencies."""
        return self._units[0][0] / self._summaries()[0, :-1]

    @property
    def amplitudes(self) -> Floats:
        """Each IMF's as a tone would have it: for real components, the standard deviation times the root of 2."""
        return self._summaries()[1, :-1]

    @property
    def energy_shares(self) -> Floats:
        """Each component's variance, the trend's last, over the sum of them all."""
        return self._summaries()[2, :]

    @property
    def kurtoses(self) -> Floats:
        """Each IMF's excess kurtosis: -1.5 for a tone, 0 for Gaussian noise, and more for impacts."""
        return self._summaries()[3, :-1]

    @property
    def damping_ratios(self) -> Floats:
        """Each IMF's share of critical damping, from the impact on; NaN unless it is one mode that decays freely."""
        return self._summaries()[4, :-1]

    @property
    def period_bands(self) -> Floats:
        """The shortest and the longest period at which each component's response is half its peak: (IMFs + 1, 2)."""
        return np.asarray(self._figures(with_errors=False)[0][0, :, 1:3] / self.rate)

    @property
    def relative_errors(self) -> Floats:
        """For each IMF and the trend: the root mean square of its standard errors, over its standard deviation."""
        found, warnings = self._figures(with_errors=True)
        warn(*warnings)
        amplitudes, errors = found[..., 3], found[..., 4]
        with np.errstate(invalid="ignore"):
            return np.asarray(np.hypot.reduce(np.nan_to_num(errors) * amplitudes) / np.hypot.reduce(amplitudes))

    @property
    def p_values(self) -> Floats:
        """For each IMF, the chance that the noise alone would give it such a variance, peak or burst."""
        p_values, warnings = self._tests
        warn(*warnings)
        return p_values.copy()

    @cached_property
    def _tests(self) -> tuple[Floats, list[str]]:
        """The p-values, and any warnings."""
        return self._assess([])[2:]

    def _figures(self, with_errors: bool) -> tuple[Floats, list[str]]:
        """Shape (parts, rows, figures), and any warnings."""
        found, warnings = zip(*(_native.figures(own, with_errors) for own in self._lent()), strict=True)
        return np.array(found), warnings[0]

    def _errors(self, sums: list[list[int]] | None = None) -> tuple[Floats, NDArray[np.intp], list[str]]:
        """Of each sum of rows, or of each row; the samples at their ends that are mostly guessed; and any warnings."""
        sums = [[row] for row in range(len(self.rows))] if sums is None else sums
        errors, guessed, *tests = self._assess(sums)
        self.__dict__["_tests"] = tuple(tests)
        return errors.reshape(len(sums), -1), guessed, self._tests[1]

    def _assess(self, sums: list[list[int]]) -> tuple[Floats, NDArray[np.intp], Floats, list[str]]:
        """Of two parts, the p-value is the smaller one, doubled."""
        errors, guessed, p_values, warnings = zip(*(_native.assess(own, sums) for own in self._lent()), strict=True)
        whole = errors[0] if len(errors) == 1 else np.hypot(*errors)
        return whole, np.max(guessed, axis=0), np.minimum(len(errors) * np.min(p_values, axis=0), 1), warnings[0]

    def standard_errors(self) -> Floats:
        """One for each sample of each row: an array shaped like `rows`.

        They count the noise in the component's band, what leaks across its cutoffs, and the guesswork near the ends and
        in filled gaps. They do not say whether a component is one oscillation. A complex component has one for both
        parts.

        Warns:
            IterfiltWarning: If the record does not suit the model of its noise.
        """
        errors, _, warnings = self._errors()
        warn(*warnings)
        return errors

    def sum_errors(self, select: Rows = None, *, periods: Band = None, frequencies: Band = None) -> Floats:
        """The standard errors of `sum` with the same arguments. What its components leak to each other cancels."""
        rows, warnings = self._chosen(select, periods, frequencies)
        if len(set(rows)) < len(rows):
            raise ValueError(f"select is {select}, but must name each component once")
        errors, _, caveats = self._errors([rows])
        warn(*warnings, *caveats)
        return np.asarray(errors[0])

    def denoised(self, level: float | None = None) -> Floats:
        """The signal without its noise floor, or without the `noise` that was given.

        What stands above that, in frequency or in time, stays: a red continuum and a burst too.

        Args:
            level: Denoise by whole components instead: keep the trend, and the IMFs with a p-value below it (say 0.05).
        """
        if level is None:
            found, caveats = zip(*map(_native.denoised, self._lent()), strict=True)
            values, warnings = joined(found), caveats[0]
        elif 0 <= level <= 1:
            p_values, warnings = self._tests
            values = self.imfs[p_values < level].sum(axis=0) + self.trend
        else:
            raise ValueError(f"level is {level}, but must be from 0 to 1")
        warn(*warnings)
        return values

    def orthogonality(self) -> Floats:
        """The cosine of the angle between each two IMFs."""
        return np.reshape(_native.orthogonality(np.hstack(parts(self._even.imfs))), (len(self.imfs),) * 2)

    def instantaneous(self) -> Instantaneous:
        """Amplitude and frequency over time, from the analytic signal. Only a complex IMF's frequency has a sign."""
        if self._on_grid is not None:
            return Instantaneous(*map(self._slow_at_own_times, self._even.instantaneous()))
        if np.iscomplexobj(self.rows):
            turns = np.gradient(self.phases(), axis=1) / (2 * np.pi) if self.rows.shape[1] > 1 else 0 * self.phases()
            return Instantaneous(np.abs(self.imfs), turns * (-self.rate if self.is_backwards else self.rate))
        amplitude, frequency = _native.instantaneous(contiguous(self.imfs), self.rate)
        return Instantaneous(amplitude.reshape(self.imfs.shape), frequency.reshape(self.imfs.shape))

    def phases(self) -> Floats:
        """Each IMF's unwrapped phase in radians, shape (IMFs, n). The IMF is its amplitude times the cosine."""
        if self._on_grid is not None:
            return self._slow_at_own_times(self._even.phases())
        if np.iscomplexobj(self.rows):
            return np.asarray(np.unwrap(np.angle(self.imfs)))
        return self._forwards(np.reshape(_native.phases(self._real_imfs()), self.imfs.shape))

    def _real_imfs(self) -> Floats:
        """In the order of real time. Of complex rows, pictures and spectra show the real part."""
        even = self._even
        return contiguous(even._forwards(even.imfs).real)

    def envelope_spectrum(self) -> EnvelopeSpectrum:
        """The spectrum of each IMF's envelope, in which a bearing's fault shows as the rate of its impacts."""
        imfs = self._real_imfs()
        frequencies = np.fft.rfftfreq(imfs.shape[1]) * self._units[0][0]
        each = [own[0] for own in _native.envelope_spectra(imfs)]
        return EnvelopeSpectrum(frequencies, np.reshape(each, (len(imfs), len(frequencies))))

    def order_tracks(self) -> dict[float, Floats]:
        """For each order of a guide: its speeds, in rpm if the unit of time is known, and its amplitudes there."""
        each = _native.order_tracks(self._lent()[0])
        if not each:
            raise ValueError("the result has no orders; decompose with guide= and orders=")
        return {order: (np.reshape(points, (-1, 2)) * [self._units[1][0], 1]).T for order, points in each}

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
        self,
        windows: int = 240,
        frequencies: ArrayLike | None = None,
        *,
        frequency_axis: FrequencyAxis = "log",
        overlap: float = 0,
    ) -> Imfogram:
        """Each IMF's local amplitude at its local frequency, averaged over windows of time.

        Args:
            windows: How many; at most one per sample.
            frequencies: Rising edges of bands. By default, 100 bands on `frequency_axis`.
            frequency_axis: "log" or "linear".
            overlap: The share of its length that each window has in common with the next; it is widened for that.
        """
        if windows < 1:
            raise ValueError(f"windows is {windows}, but must be at least 1")
        samples = self._even.rows.shape[1]
        windows = min(windows, samples)
        edges, grid = _native.imfogram(self._real_imfs(), (windows, overlap), frequency_axis, self._edges(frequencies))
        times = np.arange(windows + 1) * samples // windows / self.rate
        return Imfogram(times, edges * self.rate, grid.reshape(-1, windows))

    def sum(self, select: Rows = None, *, periods: Band = None, frequencies: Band = None) -> Floats:
        """The sum of some components, to denoise or detrend; by default of all, which is the signal.

        Args:
            select: Indices into `rows`, from 0, so that -1 is the trend.
            periods: The shortest and longest mean period. The trend's is infinite.
            frequencies: The lowest and highest mean frequency. The trend's is 0.
        """
        rows, warnings = self._chosen(select, periods, frequencies)
        warn(*warnings)
        total = np.zeros_like(self.trend)
        for row in rows:
            total += self.rows[row]
        return total

    def _chosen(self, select: Rows, periods: Band, frequencies: Band) -> tuple[list[int], list[str]]:
        """The rows' indices, and any warning."""
        band = frequencies if periods is None else periods
        if band is None:
            chosen = slice(None) if select is None else select
            rows = np.arange(len(self.rows))[chosen if isinstance(chosen, slice) else list(chosen)].tolist()
            if not rows and chosen != slice(-1):
                raise ValueError(f"select is {select}, which is none of the {len(self.rows)} components; give some")
            return rows, []
        (low, high), (name, one) = band, ("frequencies", "frequency") if periods is None else ("periods", "period")
        if sum(own is not None for own in (select, periods, frequencies)) > 1 or not 0 <= low <= high:
            raise ValueError(f"{name} is {band}, but must rise from at least 0, and be the only choice of components")
        own, slowest = (self.mean_frequencies, 0) if periods is None else (self.mean_periods, np.inf)
        own = np.append(np.where(np.isnan(own), slowest, own), slowest)
        is_chosen = (low <= own) & (own <= high)
        found = ", ".join(f"{value:.4g}" for value in own[:-1]) or "none"
        warning = f"no IMF has a mean {one} from {low:g} to {high:g}; theirs are {found}"
        if not is_chosen.any():
            raise ValueError(f"{warning}; give {name} around some of them")
        return np.flatnonzero(is_chosen).tolist(), [] if is_chosen[:-1].any() else [warning]

    def plot(
        self, time: ArrayLike | None = None, *, zoom: tuple[Any, Any] | None = None, unit: str | None = None
    ) -> Figure:
        """Draws the signal, the IMFs and the trend with matplotlib, and returns the figure.

        Each component has a band of two standard errors. Ends that are mostly guessed are grey, and repairs are orange.

        Args:
            time: A number or date per sample. By default, the result's own, or the sample's index over `rate`.
            zoom: The first and the last time to draw.
            unit: The signal's. By default, what stands in brackets at the end of its name.
        """
        return draw_rows(self, time, zoom, unit)

    def plot_imfogram(
        self, *, frequency_axis: FrequencyAxis = "log", zoom: tuple[Any, Any] | None = None, overlap: float = 0
    ) -> Figure:
        """Draws each IMF as a line through time and frequency, coloured by amplitude, and returns the figure.

        Args:
            frequency_axis: "log" or "linear".
            zoom: The first and the last time to draw, counted from the earliest sample.
            overlap: As for `imfogram`. It smooths the lines.
        """
        return draw_imfogram(self._even, frequency_axis, zoom, overlap)

    def plot_envelope_spectrum(self) -> Figure:
        """Draws each IMF's `envelope_spectrum`, with its highest line named, and returns the figure."""
        return draw_envelopes(self._real_imfs(), *self._units[0])

    def plot_orders(self) -> Figure:
        """Draws each order's amplitude against the speed, and returns the figure."""
        return draw_orders(self.order_tracks(), self._units[1][1])

    def __repr__(self) -> str:
        subject = "the logarithm of " * self.log + ("" if self.name is None else f"{self.name!r}, ")
        subject += f"{self.rows.shape[1]} samples"
        if self.rate > 1 and not self.time_unit:
            subject += f' at a rate of {self.rate:g}; time_unit="s" says that this is in Hz'
        return self._summary(subject, 1 / self.rate, self.time_unit)


class Decompositions(list[Decomposition]):
    """A list with a result for each channel. A channel that has a name answers to it too.

    An integer is a position if there is one such, and else a name. `named` takes it as a name in any case.

    Attributes:
        by: For the series of a long table, the heading of their ids.
        failed: The ids of those that could not be decomposed, with the reasons.
    """

    by: Any = None
    failed: Mapping[Any, str] = MappingProxyType({})

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, slice):
            return super().__getitem__(key)
        if hasattr(key, "__index__") and (-len(self) <= key < len(self) or all(own.name != key for own in self)):
            return super().__getitem__(key)
        return self.named(key)

    def named(self, name: Any) -> Decomposition:
        """The result of the channel with this name."""
        names = [result.name for result in self]
        if name not in names:
            raise KeyError(f"no channel is named {name!r}; the names are {names}")
        return super().__getitem__(names.index(name))

    def report(self, path: Path | None = None, *, force: bool = False) -> dict[str, Any]:
        """One report of all channels, or of all series of a long table. See `Decomposition.report`."""
        if self.by is None:
            text = _native.report([own for result in self for own in result._lent()])
        else:
            failed = [(str(name), reason) for name, reason in self.failed.items()]
            text = _native.series_report(str(self.by), [(str(own.name), own._lent()) for own in self], failed)
        return super().__getitem__(0)._delivered(text, path, force)

    def to_frame(self) -> pd.DataFrame:
        """Each result's `to_frame()`, side by side under its name or its number.

        The series of a long table give a long table: the id, the time and the components, with zeros for those that a
        series lacks.
        """
        import pandas as pd

        if self.by is not None:
            labels = max((result.labels for result in self), key=len)
            frames = [result.to_frame().reindex(columns=labels, fill_value=0.0) for result in self]
            names = [self.by, frames[0].index.name or ("sample" if self[0].time is None else "time")]
            return pd.concat(frames, keys=[result.name for result in self], names=names).reset_index()
        names = [number if result.name is None else result.name for number, result in enumerate(self)]
        return pd.concat([result.to_frame() for result in self], axis=1, keys=names)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FieldDecomposition(Result):
    """A field as a sum of components. Masks and wavelengths are in the unit of `settings.spacing`, or in cells.

    Attributes:
        rows: The IMFs from fine to coarse, then the trend: shape (IMFs + 1, *x.shape).
        settings: What was asked for.
        repairs: Those that were asked for, which a replay makes too.
        filled: True where a cell was missing; the shape of `x`.
        channel_axis: The axis of `x` that holds joint channels, if any.
    """

    filled: NDArray[np.bool_]
    channel_axis: int | None

    def _lent(self) -> list[_native.Lent]:
        each = zip(self._parts, self._channels(), strict=True)
        return [(part, contiguous(own.reshape(len(own), -1)), None) for part, own in each]

    @property
    def wavelengths(self) -> Floats:
        """Each IMF's mean wavelength, from its gradient; of joint channels, in the one where it is strongest."""
        return self._summaries()[0][:-1]

    @property
    def amplitudes(self) -> Floats:
        """Each IMF's standard deviation times the root of 2: a plane wave's amplitude."""
        return self._summaries()[1][:-1]

    def standard_errors(self) -> NoReturn:
        """Fields have none."""
        raise ValueError("a field has no standard errors, since its noise is not modelled; decompose a line of it")

    def _channels(self) -> Floats:
        """Shape (channels, rows, *field)."""
        return self.rows[np.newaxis] if self.channel_axis is None else np.moveaxis(self.rows, self.channel_axis + 1, 0)

    def _summaries(self) -> tuple[Floats, Floats]:
        each = np.array([_native.summaries(own)[:2] for own in self._lent()])
        wavelengths, amplitudes = np.take_along_axis(each, each[:, 1:].argmax(axis=0)[np.newaxis], axis=0)[0]
        return wavelengths, amplitudes

    def plot(self, channel: int = 0) -> Figure:
        """Draws the field, the IMFs and the trend, or their middle slices, and returns the matplotlib figure."""
        titles = [f"IMF {number}: wavelength {length:.4g}" for number, length in enumerate(self.wavelengths, 1)]
        filled = self.filled if self.channel_axis is None else np.take(self.filled, channel, self.channel_axis)
        spacing = np.broadcast_to(self.settings.spacing or 1.0, filled.ndim)
        return plot_field(self._channels()[channel], filled, spacing, ["field", *titles, "trend"])

    def __repr__(self) -> str:
        return self._summary(f"a {' x '.join(map(str, self.rows.shape[1:]))} field", 1, "")
