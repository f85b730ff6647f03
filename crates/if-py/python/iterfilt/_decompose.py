"""The calls that decompose signals and fields."""

from __future__ import annotations

import json
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import (
    Floats,
    Settings,
    SettingsKeywords,
    band_edges,
    check_rate,
    chosen_settings,
    contiguous,
    is_none,
    joined,
    real_array,
    real_list,
    refuse_unknown,
    repairs,
    runs,
    warn,
)
from ._read import Record, from_mne
from ._replay import Earlier, Replay, Report, earlier_run, is_report, only_method
from ._result import Decomposition, Decompositions, FieldDecomposition
from ._signals import Signals, has_bands_in_time, signals
from ._tables import each_record, each_series, is_ragged, replays_by_name, without_time

if TYPE_CHECKING:
    from typing_extensions import Unpack


_DEFAULT = Settings()


class _Keywords(SettingsKeywords, total=False):
    engine: str
    joint: bool
    rate: float | None
    time_unit: str | None
    guide: ArrayLike | None
    guide_unit: str | None
    orders: ArrayLike | None
    bandwidth: float | None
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
    time_unit: str | None = None,
    guide: ArrayLike | None = None,
    guide_unit: str | None = None,
    orders: ArrayLike | None = None,
    bandwidth: float | None = None,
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
        x: A list, array, Series or DataArray, a 2-D array or a pandas or Polars DataFrame of channels, a
            `Record` from `read`, MNE's `Raw`, a list of signals of different lengths, or a mapping from ids to
            signals, such as `read(by=)` gives. It is never changed. A complex signal gives complex rows: its two
            parts are decomposed jointly.
        settings: A `Settings`. Its fields can also be given as keywords, which take precedence:
            `decompose(x, preset="paper", max_imfs=3)`.
        axis: For 2-D `x`, the axis along which time runs. It may be left out if pandas or xarray labels it
            as time, if it is the last axis and also the longer one, or if there is one column.
        by: For a long DataFrame (id, time, value), the column of ids. Each series is decomposed on its own. One that
            cannot be is named in a warning and in the result's `failed`.
        engine: "fft", or the far slower "direct" or "matrix". All give the same result.
        joint: Give all channels the same frequency tracks, masks and steps, so that IMF k is the same in each.
            Otherwise they are decomposed independently, in parallel.
        rate: Samples per unit of time, for the periods and frequencies of the result. By default
            that of `time`, a `Record`'s own, or else 1.
        time_unit: That unit, such as "s" or "ms", if the times do not say. Seconds or less give a summary in hertz.
        guide: A known frequency at each sample, in cycles per unit of time, such as a tachometer's.
            Without other settings, it selects the adaptive preset.
        guide_unit: "rpm", or "pulses" for a tachometer's, or "pulses=N" with N to a turn. By default "frequency", or
            "rpm" for a Series that is so named.
        orders: The multiples of the guide to track, by default 1. They get the first components, from the
            highest down. An order is silent where it is at rest or past Nyquist.
        bandwidth: The whole width of each order's band, in cycles per unit of time. By default each
            gets the width of least expected error.
        replay: An earlier result, whose settings, frequency tracks, masks and steps are applied to `x`; or a
            list of results, which are joint or one for each channel; or a report, or its path. Its repairs are made
            too. Channels go by their names, and at another rate the filters keep their periods.
        time: A number, date or duration for each sample, or the name of a DataFrame's column; by default its
            column of dates, which is never a signal. It gives periods their unit, which for dates
            and durations is the result's `time_unit`. An index places the samples too, but leaves the unit
            alone. Uneven or unsorted samples are filtered at their true times, and come back as they came; with
            "none", they are taken as evenly spaced.
        missing: Values that mark a gap, beside NaN. With [], no value is refused as a marker.
        fill: "predict" or "linear" to fill gaps, which are otherwise refused.
        despike: Replace isolated outliers by prediction.
        jumps: Move shifts of level to the trend: True to find them, or the index of the first sample after each.
        resample: Give the components on an even grid, which is the result's `time`. Gaps are filled.
        log: Decompose the natural logarithm, for amplitudes that grow with the level. The components, their errors and
            any `noise` are then logarithms too, and `np.exp` turns a component into a factor.
        noise: A record of the noise alone, at the same rate and of any length: one for all channels, or one for
            each. P-values, standard errors and `denoised` then use it in place of a fitted background. No component
            changes.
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
    if type(x) is not np.ndarray:
        if (recording := from_mne(x)) is not None:
            if recording.samples.ndim > 2:
                raise TypeError("epochs need the same filters in each: write decompose_along(epochs, joint=True)")
            x = recording
        x, time, axis = without_time(x, time, axis)
    settings = chosen_settings(settings, changes, replay is not None, guide is not None)
    if orders is not None and guide is None:
        raise ValueError("orders are multiples of a guide; give guide too")
    if (bandwidth is not None or guide_unit is not None) and guide is None:
        raise ValueError(f"{'guide_unit' if guide_unit else 'bandwidth'} is that of a guide's orders; give guide too")
    check_rate(rate)

    wanted = repairs(missing=missing, fill=fill, despike=despike, jumps=jumps, resample=resample)
    earlier = None if replay is None else earlier_run(replay)
    if earlier is not None:
        if earlier.is_field:
            raise ValueError("the replay is of a field; give it to decompose_field")
        wanted, joint = earlier.repairs_beside(wanted), joint or earlier.joint
        log = log or wanted.get("log", False)
    if isinstance(x, Record) and time is None and rate is None and _goes_by_dates(x, settings):
        time = x.time
    given, resample = signals(x, axis, time, wanted["resample"]), wanted["resample"]
    given, time = given if rate is None else given._replace(has_rate=True), None if is_none(time) else time
    if time_unit is not None:
        if given.unit not in ("", "samples", time_unit) and rate is None:
            raise ValueError(f"time_unit is {time_unit!r}, but the times are in {given.unit!r}; leave it out")
        given = given._replace(unit=time_unit)
    methods: list[Any] = []
    if earlier is not None:
        methods = [only_method(earlier, "one signal")] if earlier.series else earlier.methods_for(given.names)
    if log and given.is_complex:
        raise ValueError("the signal is complex, and log is for positive numbers; leave it out")
    if given.is_complex and len(methods) == len(given.channels) and methods[::2] == methods[1::2]:
        methods = methods[::2]  # A report has a channel for each part.
    wanted |= {"log": True} if log else {}
    if rate is None and isinstance(x, Record) and time is None and not resample:
        rate = x.rate
    takes_rate = rate is None and (time is not None or isinstance(x, Record) or has_bands_in_time(x, settings))
    methods = methods or [(settings, None if guide is None else _guided(guide, orders, bandwidth, guide_unit))]
    rate = None if takes_rate else float(rate or 1)
    calm = None if noise is None else _noise(noise, x, given, axis)
    call = _call(x, given, settings, earlier, wanted, rate, calm, engine, joint, threads, matrix_limit)
    found, rate, unit, grid = _native.decompose(given, methods, call, warn)

    shared = {
        "rate": rate,
        "time_unit": time_unit or unit or (x.time_unit if isinstance(x, Record) and time is None else ""),
        "time": given.index if grid is None or given.times is None else given.times.on_grid(grid, given.index),
        "repairs": call.repairs,
        "_inputs": _inputs(earlier, noise),
    }
    width, results = 1 + given.is_complex, Decompositions()
    for number in range(len(found) // width):
        own, rows, on_grid = zip(*found[number * width : (number + 1) * width], strict=True)
        # A frozen class sets its fields one by one, which would be a tenth of a short signal's time.
        result = object.__new__(Decomposition)
        result.__dict__.update(
            shared,
            rows=joined(rows),
            settings=methods[number % len(methods)][0] or _DEFAULT,
            name=given.names[number] if given.names else None,
            _parts=own,
            _on_grid=None if on_grid[0] is None else joined(on_grid),
        )
        results.append(result)
    return list.__getitem__(results, 0) if given.is_single else results


def _goes_by_dates(record: Record, settings: Settings | None) -> bool:
    """Whether its months or years need the dates themselves, and its rate is still theirs."""
    seasons = np.array(getattr(settings, "seasons", None), dtype=object).ravel().tolist()
    if not {"month", "year"} & set(seasons) or record.time is None or record.time.dtype.kind != "M":
        return False
    reading = json.loads(record.source)["reading"] if record.source else {}
    return record.time_unit in ("h", "d") and reading.get("rate") is None


class Call(NamedTuple):
    """What the native code is asked for, beside the signals and the methods."""

    repairs: dict[str, Any] | None
    made_at: tuple[float, str] | None
    preset: str | None
    bands: list[float] | None
    channels: list[tuple[str, int]]
    source: str | None
    has_step: bool
    is_backwards: bool
    rate: float | None
    noise: Signals | None
    engine: str
    joint: bool
    threads: int | None
    matrix_limit: int | None


def _call(
    x: Any, given: Signals, settings: Settings | None, earlier: Earlier | None, wanted: dict[str, Any], *rest: Any
) -> Call:
    """With what the report says of the signals and the run. The `rest` are its fields from the rate on."""
    read = json.loads(x.source) if isinstance(x, Record) and x.source else None
    channels = []
    if read or given.names or given.is_complex:
        suffixes = (" (real)", " (imaginary)") if given.is_complex else ("",)
        for place in range(len(given.channels) // len(suffixes)):
            column, name = read["columns"][place] if read else place + 1, given.names[place] if given.names else None
            name = "log of " * bool(wanted.get("log")) + (f"channel {column}" if name is None else str(name))
            channels += [(name + suffix, column) for suffix in suffixes]
    is_timed = isinstance(x, Record) and given.index is not None and given.times is None and given.places is None
    return Call(
        None if wanted == _NO_REPAIRS else wanted,
        earlier.sampling if earlier else None,
        None if earlier else (settings or _DEFAULT).preset,
        None if settings is None else band_edges(settings),
        channels,
        read and json.dumps([read["input"], read["reading"], read["warnings"]]),
        isinstance(x, Record) and x.rate is not None,
        is_timed and bool(given.index[0] > given.index[-1]),
        *rest,
    )


def _inputs(earlier: Earlier | None, noise: object = None) -> tuple[str, ...]:
    """The paths of the report and of the noise, if they were read."""
    paths = [earlier.path] if earlier and earlier.path else []
    return (*paths, json.loads(noise.source)["input"]) if isinstance(noise, Record) and noise.source else tuple(paths)


def _noise(noise: ArrayLike, x: object, given: Signals, axis: int | None) -> Signals:
    """With one real channel, or one for each of the signal's."""
    own = signals(noise, axis if np.ndim(noise) == 2 else None, None, False)
    if own.is_complex and not given.is_complex:
        raise ValueError("noise is complex, and the signal is real; pass its real part")
    if isinstance(noise, Record) and isinstance(x, Record) and noise.rate and x.rate:
        is_comparable = noise.time_unit == x.time_unit and x.time_unit not in ("", "samples")
        if is_comparable and abs(noise.rate / x.rate - 1) > 0.01:
            raise ValueError(f"noise has the rate {noise.rate:g}, and the signal {x.rate:g}; give both at one rate")
    if given.is_complex:
        pairs = own.channels if own.is_complex else np.repeat(own.channels, 2, axis=0)
        channels = np.tile(pairs, (len(given.channels) // 2, 1)) if len(pairs) == 2 else pairs
        return own._replace(channels=channels, halves=(), filled=())
    return own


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
        return replace(found, name=name)

    return each_series(table, by, keywords["time"], one)


def _one_by_one(records: Any, settings: Settings | None, axis: int | None, keywords: dict[str, Any]) -> Decompositions:
    found = Decompositions()
    for record, own in zip(records, each_record(len(records), axis, keywords), strict=True):
        try:
            found.append(decompose(record, settings, **own))
        except ValueError as error:
            raise ValueError(f"in record {len(found)} (from 0), {error}") from None
    return found


_NO_REPAIRS = repairs()


def _guided(
    guide: ArrayLike, orders: ArrayLike | None, bandwidth: float | None, unit: str | None
) -> tuple[Floats, list[float], float | None, str | None, str]:
    frequencies = real_array(guide, "guide")
    if frequencies.ndim == 0 or frequencies.size != max(frequencies.shape):
        raise ValueError(f"guide has shape {frequencies.shape}, but must have one frequency for each sample")
    widths = [None] if bandwidth is None else real_list(bandwidth, "bandwidth")
    if len(widths) != 1:
        raise ValueError(f"bandwidth has {len(widths)} values, but must be one number, for all orders")
    multiples = real_list(1 if orders is None else orders, "orders")
    name = guide.names[0] if isinstance(guide, Record) else str(getattr(guide, "name", ""))
    return contiguous(frequencies.ravel()), multiples, widths[0], unit, name


def decompose_field(
    x: ArrayLike,
    settings: Settings | None = None,
    *,
    channel_axis: int | None = None,
    engine: str = "fft",
    replay: FieldDecomposition | Report | None = None,
    missing: ArrayLike | None = None,
    fill: str | None = None,
    threads: int | None = None,
    matrix_limit: int | None = None,
    **changes: Any,
) -> FieldDecomposition:
    """Splits an image or a volume into IMFs, from fine to coarse, and a trend.

    Args:
        x: An array of 2 or 3 axes, or a `Record` of a field from `read`. It is never changed.
        settings: As for `decompose`, also as keywords. `boundary` and `spacing` may give one for each axis.
        channel_axis: One more axis, such as the colours', whose channels share their masks and steps.
        engine: "fft", or the far slower "direct" or "matrix". All give the same result.
        replay: An earlier result, a report or its path, whose settings, masks and steps are applied to `x`.
        missing: Values that mark a missing cell, beside NaN. With [], no value is refused as one.
        fill: "predict" or "linear" to fill missing cells, which are otherwise refused.
        threads: By default, one per core. The result does not depend on it.
        matrix_limit: The most cells, boundary included, that the matrix engine takes; by default 2048.

    Raises:
        ValueError: If `x` is empty or not finite, or a setting is out of range or is for signals only.
        MemoryError: If the job cannot fit.
    """
    refuse_unknown(changes, [*SettingsKeywords.__annotations__, "channel_axis", "replay", "missing", "fill"])
    settings = chosen_settings(settings, changes, replay is not None, False) or _DEFAULT
    wanted, earlier = repairs(missing=missing, fill=fill), None if replay is None else earlier_run(replay)
    if earlier is not None:
        settings, wanted = only_method(earlier, "a field")[0], earlier.repairs_beside(wanted)
    if settings.bands is not None or settings.band_periods is not None:
        raise ValueError("bands are for signals; for a field, give masks or imfs")
    array = real_array(x, "the field")
    if isinstance(x, Record) and len(x.names) > 1:
        channel_axis = 0
    if array.ndim - (channel_axis is not None) not in (2, 3) or not -array.ndim <= (channel_axis or 0) < array.ndim:
        raise ValueError(f"the field has shape {array.shape}, but must have 2 or 3 axes beside any channel_axis")
    channel_axis = None if channel_axis is None else channel_axis % array.ndim
    channels = array[np.newaxis] if channel_axis is None else np.moveaxis(array, channel_axis, 0)
    shape = channels.shape[1:]
    flat = contiguous(channels.reshape(len(channels), int(np.prod(shape))))
    was_filled = tuple(map(runs, x.filled.reshape(flat.shape))) if isinstance(x, Record) else ()
    given = Signals(flat, shape=shape, is_checked=isinstance(x, Record), filled=was_filled)
    call = _call(x, given, settings, earlier, wanted, 1.0, None, engine, True, threads, matrix_limit)
    own, rows, _ = zip(*_native.decompose(given, [(settings, None)], call, warn)[0], strict=True)

    filled = np.zeros(flat.shape, dtype=np.bool_)
    for mask, part in zip(filled, own, strict=True):
        for run in json.loads(part.facts())["channel"]["filled"]:
            mask[run["start"] : run["end"]] = True

    def stacked(each: list[NDArray[Any]], before: int) -> NDArray[Any]:
        return each[0] if channel_axis is None else np.stack(each, channel_axis + before)

    return FieldDecomposition(
        rows=stacked([each.reshape(-1, *shape) for each in rows], 1),
        settings=settings,
        filled=stacked([mask.reshape(shape) for mask in filled], 0),
        channel_axis=channel_axis,
        repairs=wanted,
        _parts=own,
        _inputs=_inputs(earlier),
    )
