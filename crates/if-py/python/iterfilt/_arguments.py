"""What callers pass, settings included, as the native code takes it; and what they are told about it."""

from __future__ import annotations

import reprlib
import warnings
from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, fields, replace
from datetime import timedelta
from difflib import get_close_matches
from typing import Any, TypedDict

import numpy as np
from numpy.ma import MaskedArray
from numpy.typing import ArrayLike, NDArray

from . import _native

Floats = NDArray[np.float64]


def real_array(x: ArrayLike, name: str, keeps_single: bool = False) -> Floats:
    """`x` by position, with NaN where it is masked or missing. It may share memory with `x`."""
    # NumPy would join the items' values, and drop what they say of gaps.
    if isinstance(x, list | tuple) and any(map(_marks_gaps, set(map(type, x)))):
        x = [real_array(item, name) for item in x]
    array = np.asanyarray(x)
    if array.dtype.kind == "c":
        raise ValueError(f"{name} is complex; pass its real part, imaginary part or modulus")
    if array.dtype.kind == "O" and hasattr(x, "isna"):
        table: Any = x
        array = np.where(table.isna(), np.nan, array)
    if array.dtype.kind not in "biufO":
        raise ValueError(f"{name} has dtype {array.dtype}, but must hold real numbers")
    try:
        floats = array.astype(float_type(array) if keeps_single else np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must hold real numbers: {error}") from None
    return floats.filled(np.nan) if isinstance(floats, MaskedArray) else np.asarray(floats)


def float_type(array: Any) -> Any:
    """float32 for an array of that, in either byte order, and otherwise float64."""
    return np.float32 if array.dtype.type is np.float32 else np.float64


def _marks_gaps(kind: type) -> bool:
    # Whatever makes an array of itself may make a masked one, as a netCDF4 variable does.
    is_plain = kind is np.ndarray or issubclass(kind, np.generic)
    return issubclass(kind, list | tuple) or (hasattr(kind, "__array__") and not is_plain)


def real_list(x: ArrayLike, name: str) -> list[float]:
    """A number or a vector, as a list."""
    array = real_array(x, name)
    if array.ndim > 1:
        raise ValueError(f"{name} has shape {array.shape}, but must be a number or a list of numbers")
    return [float(value) for value in np.atleast_1d(array)]


def contiguous(array: Floats) -> Floats:
    """As the native code needs it; a copy only if it is not so already."""
    return array if array.flags.c_contiguous and array.flags.aligned else array.copy(order="C")


def parts(rows: Floats) -> list[Floats]:
    """The rows, or their real and their imaginary part."""
    return [contiguous(part) for part in ([rows.real, rows.imag] if np.iscomplexobj(rows) else [rows])]


def joined(parts: Sequence[Floats]) -> Floats:
    """The reverse of `parts`."""
    return parts[0] if len(parts) == 1 else parts[0] + 1j * parts[1]


def runs(flags: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The start and the end of each run of true flags."""
    return [(start, end) for start, end in np.flatnonzero(np.diff(np.r_[0, flags, 0])).reshape(-1, 2).tolist()]


def check_rate(rate: float | None) -> None:
    if rate is not None and not 0 < rate < np.inf:
        raise ValueError(f"rate is {rate}, but must be finite and above 0")


def is_none(time: object) -> bool:
    """Whether the samples are to be taken as evenly spaced, whatever their index says."""
    return isinstance(time, str) and time == "none"


_OURS = {
    "rate": ["fs", "sr", "sfreq", "sample_rate", "sampling_rate", "samplerate", "freq"],
    "time": ["t", "timeline", "times", "dt"],
    "max_imfs": ["max_imf", "nimfs", "maximfs"],
    "imfs": ["k", "n_imfs", "num_imfs", "n_components", "n_modes"],
    "nu": ["xi"],
    "max_steps": ["maxinner", "max_iter", "max_iteration"],
    "min_extrema": ["extpoints"],
    "mask_rule": ["alpha"],
}


def refuse_unknown(given: Iterable[str], known: Iterable[str]) -> None:
    """Raises a `TypeError` that names the keyword that was probably meant."""
    known = list(known)
    for keyword in given:
        if keyword not in known:
            meant = [ours for ours, theirs in _OURS.items() if keyword.lower() in theirs]
            meant += get_close_matches(keyword.lower(), known, 1)
            advice = f"here it is {meant[0]}=" if meant else "help() lists them"
            raise TypeError(f"there is no keyword {keyword!r}; {advice}")


subject: ContextVar[str] = ContextVar("subject", default="")
"""Words that stand before each warning, while one of many series is in hand."""


class IterfiltWarning(UserWarning):
    """Something about the data or the job that the `iterfilt` command would print as a warning."""


def warn(*messages: str) -> None:
    """Points at the line that called the caller."""
    for message in messages:
        warnings.warn(subject.get() + message, IterfiltWarning, stacklevel=3)


_SHORT = reprlib.Repr()
_SHORT.maxtuple = _SHORT.maxstring = 40

Period = float | str | timedelta


class SettingsKeywords(TypedDict, total=False):
    """The fields of `Settings`, for type checkers."""

    preset: str
    boundary: str | Sequence[str] | None
    shape: str | Sequence[float] | Floats | None
    scaling: str | None
    mask_rule: str | None
    masks: Sequence[float | ArrayLike] | None
    method: str | None
    taps: ArrayLike | None
    nu: float | None
    stop_rule: str | Sequence[str] | None
    delta: float | Sequence[float] | None
    steps: int | Sequence[int] | None
    max_steps: int | None
    max_imfs: int | None
    min_extrema: int | None
    prominence: float | None
    gamma: float | None
    eta: float | None
    joint_rule: str | None
    lone_spikes: str | None
    imfs: int | None
    waveforms: bool | None
    bands: float | Sequence[float] | None
    band_periods: float | Sequence[float] | None
    spacing: float | Sequence[float] | None
    seasons: Period | Sequence[Period] | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Settings:
    """A preset and changes to it, named as the command's flags. None keeps the preset's choice.

    Attributes:
        preset: "default", which is "fixed" unless those filters would divide or mix a sweep; "adaptive", which
            tracks every oscillation and is the most accurate; "paper"; or "fif", the authors' MATLAB FIF 2.12.
        boundary: "periodic", "reflect", "symmetric", "antireflect", "zero", "predict" or "predict-curve". A field may
            have one per axis.
        shape: "fokker-planck", "triangular", "fif", or symmetric samples of your own from -1 to 1.
        scaling: "linear" or "quadratic".
        mask_rule: "gap", "extrema", "spectral-peak", "percentile=P", or "fif[=P]" for MATLAB FIF's, with its alpha.
        masks: Mask lengths in samples, which give exactly that many IMFs. An array among them has one for each sample.
        method: For masks that vary: "resampled", which is the default, "alif" or "salif".
        taps: The filter w itself, of 2l + 1 taps, in place of a shape. A mask of l gives these; another stretches them.
        nu: The mask length in periods of the oscillation (MATLAB FIF's Xi). Selects "extrema".
        stop_rule: "gap[=DELTA]", "relative[=DELTA]", "absolute=DELTA", "a-priori=DELTA", "fixed=STEPS",
            "dfif[=TAU[:KAPPA]]" or "htfif[=TAU]". A list gives one per IMF, the last serving for the rest.
        delta: Stop when a step changes the IMF by this share of its norm. The `delta` of the MATLAB
            and Python FIF codes is its square: their 0.001 is 0.0316 here.
        steps: Take exactly this many steps; a list gives one count per IMF.
        max_steps: The most steps per IMF. More separates closer tones.
        max_imfs: The most IMFs.
        min_extrema: Go on while the remainder has this many extrema.
        prominence: The least turn that counts as an extremum, as a share of the signal's range.
        gamma: What an IMF would keep 1 - gamma of, it takes whole. Not for the direct engine.
        eta: IMFs that never exceed this size are marked as not significant.
        joint_rule: Whose extrema set a joint mask: "pooled" or "angle".
        lone_spikes: "apart" keeps a lone spike from the filters, "own-imf" has its IMF even if there is none, and
            "filtered", as under the paper's preset, lets it ring.
        imfs: Exactly this many IMFs.
        waveforms: Keep harmonics that are locked in phase with their fundamental, in the adaptive preset's way.
        bands: Cut at these frequencies, in cycles per unit of time. The trend lies under the lowest.
        band_periods: The same, at these periods.
        spacing: The distance between a field's cells, along all axes or along each.
        seasons: Known periods, each of which gets one of the first components, with all its harmonics. A period is a
            number in the unit of time or, if the signal has dates, a duration: "day", "week", "year", "12.42h", a
            timedelta. With a rate it may be a frequency: "50Hz".

    Raises:
        ValueError: If a setting is out of range, or two contradict each other.
    """

    preset: str = "default"
    boundary: str | Sequence[str] | None = None
    shape: str | Sequence[float] | Floats | None = None
    scaling: str | None = None
    mask_rule: str | None = None
    masks: Sequence[float | ArrayLike] | None = None
    method: str | None = None
    taps: ArrayLike | None = None
    nu: float | None = None
    stop_rule: str | Sequence[str] | None = None
    delta: float | Sequence[float] | None = None
    steps: int | Sequence[int] | None = None
    max_steps: int | None = None
    max_imfs: int | None = None
    min_extrema: int | None = None
    prominence: float | None = None
    gamma: float | None = None
    eta: float | None = None
    joint_rule: str | None = None
    lone_spikes: str | None = None
    imfs: int | None = None
    waveforms: bool | None = None
    bands: float | Sequence[float] | None = None
    band_periods: float | Sequence[float] | None = None
    spacing: float | Sequence[float] | None = None
    seasons: Period | Sequence[Period] | None = None

    def __post_init__(self) -> None:
        # Tuples, so that settings can be hashed and the caller's lists cannot change them.
        masks: Any = self.masks
        names = ["taps", "delta", "steps", "bands", "band_periods", "spacing", "shape"]
        if isinstance(masks, list | tuple | np.ndarray) and np.iterable(masks) and any(map(np.ndim, masks)):
            object.__setattr__(self, "masks", tuple(tuple(real_list(own, "masks")) for own in masks))
        else:
            names.insert(0, "masks")
        for name in names:
            if (value := getattr(self, name)) is not None and not (name == "shape" and isinstance(value, str)):
                numbers = real_list(value, name)
                whole = name == "steps" and all(number.is_integer() for number in numbers)
                object.__setattr__(self, name, tuple(map(int, numbers) if whole else numbers))
        if (rules := self.stop_rule) is not None:
            object.__setattr__(self, "stop_rule", tuple(rules.split(",") if isinstance(rules, str) else rules))
        if not isinstance(self.boundary, str | None):
            object.__setattr__(self, "boundary", tuple(self.boundary))
        if self.seasons is not None:
            object.__setattr__(self, "seasons", _periods(self.seasons) or None)
        _native.validate(self)

    def __repr__(self) -> str:
        values = ((field.name, getattr(self, field.name)) for field in fields(self))
        return f"Settings({', '.join(f'{name}={_SHORT.repr(value)}' for name, value in values if value is not None)})"


def _periods(given: Any) -> tuple[float | str, ...]:
    """Durations become words, as the command has them."""

    def period(own: Any) -> list[Any]:
        if isinstance(own, timedelta | np.timedelta64):
            return [f"{own / (timedelta(seconds=1) if isinstance(own, timedelta) else np.timedelta64(1, 's'))}s"]
        return own.split(",") if isinstance(own, str) else real_list(own, "seasons")

    is_many = isinstance(given, list | tuple) or np.ndim(given) > 0
    return tuple(each for own in (given if is_many else [given]) for each in period(own))


def chosen_settings(settings: Any, changes: dict[str, Any], is_replay: bool, is_guided: bool) -> Settings | None:
    """With the keywords' changes. None stands for the default, which then costs nothing."""
    if settings is not None and not isinstance(settings, Settings):
        advice = "if these are the times, write time=" if np.ndim(settings) else "name other arguments, such as rate="
        raise TypeError(f"settings is {type(settings).__name__}, but must be Settings; {advice}")
    if is_replay and (settings is not None or changes or is_guided):
        raise ValueError("replay brings its own settings; leave out the others")
    if settings is None and (is_guided or changes.get("waveforms")):
        changes.setdefault("preset", "adaptive")
    given: Settings | None = settings
    if changes:
        return Settings(**changes) if given is None else replace(given, **changes)
    return given


def repairs(
    *,
    missing: ArrayLike | None = None,
    fill: str | None = None,
    despike: bool = False,
    jumps: bool | ArrayLike = False,
    resample: bool = False,
) -> dict[str, Any]:
    """As the native code takes them, and a result keeps them. An empty list of jumps has them found."""
    if jumps is None or isinstance(jumps, (bool, np.bool_)):
        starts: list[float] | None = [] if jumps else None
    else:
        starts = real_list(jumps, "jumps") or None
    markers = [] if missing is None or is_none(missing) else real_list(missing, "missing")
    wanted = {"missing": markers, "fill": fill, "despike": bool(despike), "jumps": starts, "resample": bool(resample)}
    wanted |= {"any_value": True} if missing is not None and not markers else {}
    return wanted | {"spare_recurring": True} if despike else wanted


def band_edges(settings: Settings) -> list[float] | None:
    """The frequencies that it cuts at, if it was given any."""
    if settings.band_periods:
        return [1 / period for period in real_list(settings.band_periods, "band_periods")]
    return None if settings.bands is None else real_list(settings.bands, "bands")
