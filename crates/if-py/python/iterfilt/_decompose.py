"""The main entry point."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, contiguous, real_array, real_list
from ._assemble import results
from ._assess import check_loudness, noise_records
from ._channels import Decompositions
from ._earlier import Replay, earlier_run, is_report, only_method
from ._keywords import refuse_unknown
from ._labels import is_data_array
from ._long import each_series, replays_by_name
from ._messages import warn
from ._ragged import each_record, is_ragged
from ._read import Record
from ._report import origin
from ._result import Decomposition
from ._settings import Settings, SettingsKeywords
from ._signals import is_none, signals

if TYPE_CHECKING:
    from collections.abc import Hashable

    from typing_extensions import Unpack

_DEFAULT = Settings()


class _Keywords(SettingsKeywords, total=False):
    engine: str
    joint: bool
    rate: float | None
    guide: ArrayLike | None
    orders: ArrayLike | None
    replay: Replay | None
    time: ArrayLike | None
    missing: ArrayLike | None
    fill: Literal["predict", "linear"] | None
    despike: bool
    jumps: bool | ArrayLike
    resample: bool
    log: bool
    noise: ArrayLike | None
    threads: int | None
    matrix_limit: int | None


_KEYWORDS = ["axis", "by", *_Keywords.__annotations__]


@overload
def decompose(
    x: ArrayLike, settings: Settings | None = None, *, axis: None = None, **keywords: Unpack[_Keywords]
) -> Decomposition: ...
@overload
def decompose(
    x: ArrayLike, settings: Settings | None = None, *, axis: int, **keywords: Unpack[_Keywords]
) -> Decompositions: ...
@overload
def decompose(
    x: Any, settings: Settings | None = None, *, by: Hashable, **keywords: Unpack[_Keywords]
) -> Decompositions: ...
@overload
def decompose(
    x: Mapping[Any, Any], settings: Settings | None = None, **keywords: Unpack[_Keywords]
) -> Decompositions: ...
def decompose(
    x: Any,
    settings: Settings | None = None,
    *,
    axis: int | None = None,
    by: Hashable | None = None,
    engine: str = "fft",
    joint: bool = False,
    rate: float | None = None,
    guide: ArrayLike | None = None,
    orders: ArrayLike | None = None,
    replay: Replay | None = None,
    time: ArrayLike | None = None,
    missing: ArrayLike | None = None,
    fill: str | None = None,
    despike: bool = False,
    jumps: bool | ArrayLike = False,
    resample: bool = False,
    log: bool = False,
    noise: ArrayLike | None = None,
    threads: int | None = None,
    matrix_limit: int | None = None,
    **changes: Any,
) -> Decomposition | Decompositions:
    """Splits a signal into IMFs, from fast to slow, and a trend.

    Args:
        x: A list, array, Series or DataArray, a 2-D array or DataFrame of channels, a
            `Record` from `read`, a list of signals of different lengths, or a mapping from ids to signals, such as
            `read(by=)` gives. It is never changed. A complex signal gives complex rows: its two parts are
            decomposed jointly.
        settings: A `Settings`. Its fields can also be given as keywords, which take precedence:
            `decompose(x, preset="paper", max_imfs=3)`.
        axis: For 2-D `x`, the axis along which time runs. It may be left out if pandas or xarray labels it
            as time, if it is the last axis and also the longer one, or if there is one column.
        by: For a long DataFrame (id, time, value), the column of ids. Each series is decomposed on its own. One that
            cannot be is named in a warning and in the result's `failed`. `time` may then name a column.
        engine: "fft", or the far slower "direct" or "matrix". All give the same result.
        joint: Give all channels the same curves, masks and steps, so that IMF k is the same in each.
            Otherwise they are decomposed independently, in parallel.
        rate: Samples per unit of time, for the periods and frequencies of the result. By default
            that of `time`, a `Record`'s own, or else 1.
        guide: A known frequency at each sample, in cycles per unit of time, such as a tachometer's.
            Without other settings, it selects the adaptive preset.
        orders: The multiples of the guide to follow, by default 1. They get the first rows, from the
            highest down. An order is silent where it is at rest or past Nyquist.
        replay: An earlier result, whose settings, curves, masks and steps are applied to `x`; or a
            list of results, which are joint or one for each channel; or a report, or its path. Its repairs are made
            too. Channels go by their names, and at another rate the filters keep their periods.
        time: A number, date or duration for each sample. It gives periods their unit, which for dates
            and durations is the result's `time_unit`. An index places the samples too, but leaves the unit
            alone. Uneven or unsorted samples are filtered at their true times, and come back as they came; with
            "none", they are taken as evenly spaced.
        missing: Values that mark a gap, beside NaN. With [], no value is refused as a marker.
        fill: "predict" or "linear" to fill gaps, which are otherwise refused.
        despike: Replace isolated outliers by prediction.
        jumps: Move shifts of level to the trend: True to find them, or the index of the first sample after each.
        resample: Give the rows on an even grid, which is the result's `time`. Gaps are filled.
        log: Decompose the natural logarithm, for swings that grow with the level. The rows, their errors and any
            `noise` are then logarithms too, and `np.exp` turns a row into a factor.
        noise: A record of the noise alone, at the same rate and of any length: one for all channels, or one for
            each. P-values, standard errors and `denoised` then use it in place of a fitted background. No row changes.
        threads: By default, one per core. The result does not depend on it.
        matrix_limit: The longest period that the matrix engine takes; by default 2048.

    Returns:
        A `Decomposition`, or for several signals a list with one for each.

    Raises:
        ValueError: If `x` is empty, is not finite or has a marker, its times cannot be believed, or a setting is out
            of range.
        MemoryError: If the job cannot fit.

    Warns:
        IterfiltWarning: Of a lone spike, of what is assumed of the times, and of a job that will be slow.
    """
    if changes:
        refuse_unknown(changes, _KEYWORDS)
    if replay is not None and is_report(replay):
        replay = earlier_run(replay)  # type: ignore[assignment]
    is_long = by is not None or isinstance(x, Mapping)
    if is_long or is_ragged(x):
        passed = locals()
        keywords = {name: passed[name] for name in _KEYWORDS[2:] if name not in SettingsKeywords.__annotations__}
        if is_long:
            return _by_series(x, by, settings, axis, keywords | changes)
        return _one_by_one(x, settings, axis, keywords | changes)
    settings = chosen_settings(settings, changes, replay is not None, guide is not None)
    if orders is not None and guide is None:
        raise ValueError("orders are multiples of a guide; give guide too")
    if rate is not None and not 0 < rate < np.inf:
        raise ValueError(f"rate is {rate}, but must be finite and above 0")

    wanted = repairs(missing=missing, fill=fill, despike=despike, jumps=jumps, resample=resample)
    earlier = None if replay is None else earlier_run(replay)
    if earlier is not None:
        if earlier.is_field:
            raise ValueError("the report is of a field; give it to decompose_field")
        wanted, joint = earlier.repairs_beside(wanted), joint or earlier.joint
        log = log or wanted.get("log", False)
    given, resample = signals(x, axis, time, wanted["resample"]), wanted["resample"]
    given, time = given if rate is None else given._replace(has_rate=True), None if is_none(time) else time
    methods: list[Any] = []
    if earlier is not None:
        methods = [only_method(earlier, "one signal")] if earlier.series else earlier.methods_for(given.names)
    if log and given.is_complex:
        raise ValueError("the signal is complex, and log is for positive numbers; leave it out")
    if given.is_complex and len(methods) == len(given.channels) and methods[::2] == methods[1::2]:
        methods = methods[::2]  # A report has a channel for each part.
    wanted |= {"log": True} if log else {}
    noises = [] if noise is None else noise_records(noise, x, given, axis)
    if rate is None and isinstance(x, Record) and time is None and not resample:
        rate = x.rate
    takes_rate = rate is None and (time is not None or isinstance(x, Record) or has_bands_in_time(x, settings))
    methods = methods or [(settings, None if guide is None else _guided(guide, orders))]
    data = (
        given,
        None if wanted == _NO_REPAIRS else wanted,
        None if takes_rate else float(rate or 1),
        earlier.sampling if earlier else None,
    )
    found, facts = _native.decompose(data, methods, engine, joint, threads, matrix_limit, warn)

    index = given.index
    if facts["grid"] is not None and given.times is not None:
        index = given.times.on_grid(facts["grid"], index)
    order = index if isinstance(x, Record) and facts["places"] is None else None
    preset, path = (None, earlier.path) if earlier else ((settings or _DEFAULT).preset, None)
    shared = {
        "settings": methods[0][0] or _DEFAULT,
        "rate": facts["rate"],
        "time_unit": facts["unit"] or (x.time_unit if isinstance(x, Record) and time is None else ""),
        "boundary": facts["boundary"],
        "time": index,
        "repairs": data[1],
        "is_backwards": facts["is_backwards"] or (order is not None and bool(order[0] > order[-1])),
        "noise": None,
        "origin": origin(facts, engine, joint, preset, x, noise, path),
        "places": facts["places"],
    }
    all_results = results(found, facts["on_grid"], given, shared)
    if len(methods) > 1:
        all_results = [replace(result, settings=method[0]) for result, method in zip(all_results, methods, strict=True)]
    if noises:
        all_results = [replace(result, noise=own) for result, own in zip(all_results, noises, strict=True)]
        for result in all_results:
            check_loudness(result)
    return all_results[0] if given.is_single else Decompositions(all_results)


def has_bands_in_time(x: Any, settings: Settings | None) -> bool:
    """In xarray, bands are in the unit of its time, as the command's are in a file."""
    return settings is not None and bool(settings.bands or settings.band_periods) and is_data_array(x)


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


def _by_series(
    table: Any, by: Any, settings: Settings | None, axis: int | None, keywords: dict[str, Any]
) -> Decompositions:
    if axis is not None or keywords["joint"]:
        raise ValueError("the series of a long table are decomposed apart; leave out axis and joint")

    replay_of = replays_by_name(keywords["replay"])

    def one(name: Any, samples: Any, time: Any) -> Decomposition:
        found = decompose(samples, settings, **keywords | {"time": time, "replay": replay_of(name)})
        if not isinstance(found, Decomposition):
            raise ValueError(f"it has {len(found)} signals; choose one column")
        return replace(found, name=name, origin=(found.origin or {}) | {"heading": found.name})

    return each_series(table, by, keywords["time"], one)


def _one_by_one(records: Any, settings: Settings | None, axis: int | None, keywords: dict[str, Any]) -> Decompositions:
    found = Decompositions()
    for record, own in zip(records, each_record(len(records), axis, keywords), strict=True):
        try:
            found.append(decompose(record, settings, **own))
        except ValueError as error:
            raise ValueError(f"in record {len(found)} (from 0), {error}") from None
    return found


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


_NO_REPAIRS = repairs()


def _guided(guide: ArrayLike, orders: ArrayLike | None) -> tuple[Floats, list[float]]:
    frequencies = real_array(guide, "guide")
    if frequencies.ndim == 0 or frequencies.size != max(frequencies.shape):
        raise ValueError(f"guide has shape {frequencies.shape}, but must have one frequency for each sample")
    return contiguous(frequencies.ravel()), real_list(1 if orders is None else orders, "orders")
