"""Signals from a file."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._arguments import Floats, contiguous, real_array, refuse_unknown, warn


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Record:
    """The signals of a file. `decompose` takes it as it is, with its rate; NumPy sees its samples.

    Attributes:
        samples: Shape (n,) for one signal, or (channels, n) for several.
        names: Each signal's name.
        filled: True where a sample was a gap; the shape of `samples`.
        time: The time column, as `datetime64` if it holds dates; None if there is none.
        rate: Samples per `time_unit`; None if the file does not say.
        time_unit: Such as "s", "d" or "yr"; empty if the file does not say.
        is_field: Whether each channel is an image or a volume, whose axes stand in place of n.
        calendar: The one that the file names, such as "360_day", which sets the length of a year.
        places: If the times are uneven, where each sample lies among even ones, in steps from the first.
        source: The file and how it was read, as JSON for a report.
    """

    samples: Floats
    names: tuple[str, ...]
    filled: NDArray[np.bool_]
    time: NDArray[Any] | None
    rate: float | None
    time_unit: str
    is_field: bool = False
    calendar: str = ""
    places: Floats | None = None
    source: str | None = None

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return self.samples.astype(dtype or np.float64, copy=bool(copy))

    def __repr__(self) -> str:
        step = "" if self.rate is None else f", one every {1 / self.rate:.6g} {self.time_unit}".rstrip()
        return f"Record of {', '.join(map(repr, self.names))}: {self.samples.shape[-1]} samples{step}"


class Records(dict[str, Record]):
    """The series of a long table, by their ids as the file has them. `decompose` takes it as it is.

    Attributes:
        by: The heading of the ids.
        failed: The ids of the series that could not be read, with the reasons.
    """

    by: str
    failed: dict[str, str]


@overload
def read(path: str | os.PathLike[str], *, by: None = None, **options: Any) -> Record: ...
@overload
def read(path: str | os.PathLike[str], *, by: str | int, **options: Any) -> Records: ...
def read(  # type: ignore[misc]
    path: str | os.PathLike[str],
    *,
    column: str | int | Iterable[str | int] | None = None,
    time: str | int | Iterable[str | int] | None = None,
    time_format: str | None = None,
    rate: float | None = None,
    time_unit: str | None = None,
    missing: str | float | Iterable[str | float] | None = None,
    fill: Literal["predict", "linear"] | None = None,
    delimiter: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    skip_rows: int | None = None,
    lines: str | tuple[int | None, int | None] | None = None,
    range: str | tuple[Any, Any] | None = None,
    sheet: str | int | None = None,
    wrapped: bool = False,
    resample: bool = False,
    field: bool = False,
    slice: str | None = None,
    by: str | int | None = None,
) -> Record | Records:
    """Reads a file as the command does: text, Excel, NumPy, MAT, HDF5, NetCDF, EDF, audio and more.

    What is odd about the data is given as an `IterfiltWarning`.

    Args:
        path: The format is told from the contents.
        column: The signal: a name, a number from 1, a list of those, or "all". It may be left out
            if the file has one obvious signal.
        time: The time column's name or number, a list of several, or "none". By default it is recognised.
        time_format: How the time is written, as for `strftime`. The cells of several columns are joined by a blank.
        rate: Samples per second, or per `time_unit`, whatever the file says.
        time_unit: The unit of `rate`, or of a time column of plain numbers.
        missing: Numbers or words that mark a gap, beside empty cells, NaN and NA. With [], no number is refused as one.
        fill: "predict" or "linear" to fill gaps, which are otherwise refused.
        delimiter: A character, "tab" or "space". By default it is recognised.
        decimal: "point" or "comma". By default it is recognised.
        skip_rows: Lines to pass over at the top.
        lines: Those that hold the table, from 1 and with both ends: "12..340" or (12, 340).
        range: The stretch of time to take: (2.5, 3), ("2024-01", "2024-03-15") or "2.5..3". None leaves an end open.
        sheet: The name or number, from 1, of a workbook's sheet or of a file in a zip archive.
        wrapped: The values, or those of `column`, are one signal that runs on from line to line.
        resample: Give the samples on an even grid of times, and not at the file's own. Gaps are filled.
        field: The array or the grid of text is an image or a volume, for `decompose_field`. PNG and TIFF always are.
        slice: Part of an array, counted from 1: ":,3,7" or "time=1:120,depth=1". "lat~45.5" takes the nearest.
        by: For a long table, the name or number of the column of ids. The result is then a dict with a record for
            each. A series that cannot be read is named in a warning, and left out.

    Raises:
        OSError: If the file cannot be read.
        ValueError: If it is damaged, ambiguous, or has gaps that are not to be filled.
    """
    keywords = _keywords({name: value for name, value in locals().items() if name != "path"})
    if by is None:
        found = _native.read(os.fsdecode(path), keywords)
        warn(*found[-1])
        return _record(found)
    records = Records()
    records.by, series, messages = _native.read_series(os.fsdecode(path), str(by), keywords)
    records.update((name, _record(own)) for name, own, _ in series if own)
    records.failed = {name: error for name, _, error in series if error}
    if not records:
        raise ValueError(next(iter(records.failed.values())))
    messages += [f"series {name!r}: {message}" for name, own, _ in series if own for message in own[-1]]
    warn(*messages, *(f"{error}; the others were read" for error in records.failed.values()))
    return records


def from_mne(x: Any) -> Record | None:
    """The data channels of MNE's `Raw`, `Evoked` or `Epochs`. The last have one more axis in front."""
    if not type(x).__module__.startswith("mne.") or not hasattr(x, "get_channel_types"):
        return None
    import mne

    picks = mne.pick_types(
        x.info, meg=True, eeg=True, seeg=True, ecog=True, dbs=True, fnirs=True, csd=True, ref_meg=False
    )
    picks = picks if len(picks) else np.arange(len(x.ch_names))
    samples, names = x.get_data(picks=picks), tuple(x.ch_names[index] for index in picks)
    filled = np.zeros(samples.shape, dtype=np.bool_)
    return Record(samples=samples, names=names, filled=filled, time=x.times, rate=x.info["sfreq"], time_unit="s")


def write_wav(path: str | os.PathLike[str], rows: ArrayLike, rate: float, *, force: bool = False) -> None:
    """Writes a signal, or components as channels, in 32-bit floats. Nothing is scaled or clipped.

    Args:
        path: A file that is no output of iterfilt is replaced only by `force`.
        rows: Shape (n,) or (channels, n), such as a result's `rows`, `sum(...)` or `denoised()`.
        rate: In hertz, such as the result's `rate`.
    """
    array = np.atleast_2d(real_array(rows, "rows"))
    if array.ndim != 2 or not array.size:
        raise ValueError(f"rows has shape {np.shape(rows)}, but must be a signal or a few, with samples")
    _native.write_wav(os.fsdecode(path), contiguous(array), rate, force)


def _record(found: _native.Found) -> Record:
    channels, times, sampling, shape, source, places, _ = found
    samples = channels[0][1] if len(channels) == 1 else np.stack([channel[1] for channel in channels])
    filled = np.zeros(samples.shape, dtype=np.bool_)
    for row, (_, _, gaps) in zip(np.atleast_2d(filled), channels, strict=True):
        for start, end in gaps:
            row[start:end] = True
    if shape:
        whole = (*samples.shape[:-1], *shape)
        samples, filled = samples.reshape(whole), filled.reshape(whole)
    return Record(
        samples=samples,
        names=tuple(channel[0] for channel in channels),
        filled=filled,
        time=None if times is None else _times(*times[:2]),
        calendar="" if times is None else times[2],
        rate=None if sampling is None else 1 / sampling[0],
        time_unit="" if sampling is None else sampling[1],
        is_field=bool(shape),
        places=places,
        source=source,
    )


_DEFAULTS = read.__kwdefaults__ or {}


def inspect(path: str | os.PathLike[str], **options: Any) -> dict[str, Any]:
    """What `read` understands of a file, given the same keywords, even where it would refuse it.

    Returns:
        The `format`; the `columns`, each with its `name` and `unit`, what it `holds`, its `cells`, `gaps`, `range` and
        `role`; the `time_span`, the `sampling`, a field's `shape`, the `warnings`, and the `refusal` or None.
    """
    found: dict[str, Any] = json.loads(_native.inspect(os.fsdecode(path), _keywords(options)))
    return found


def _keywords(options: dict[str, Any]) -> dict[str, Any]:
    """As the native code takes them."""
    refuse_unknown(options, _DEFAULTS)

    def converted(name: str, value: Any) -> Any:
        if name in ("column", "missing"):
            return _words(value) or ["none"] * (name == "missing" and value is not None)
        if name in ("time", "sheet", "by") and value is not None:
            return ",".join(_words(value))
        if name in ("lines", "range") and isinstance(value, tuple | list):
            return "..".join("" if end is None else str(end) for end in value)
        return bool(value) if isinstance(_DEFAULTS[name], bool) else value

    return {name: converted(name, value) for name, value in options.items()}


def _words(given: str | float | Iterable[str | float] | None) -> list[str]:
    if isinstance(given, Iterable) and not isinstance(given, str):
        return [str(word) for word in given]
    return [] if given is None else [str(given)]


def _times(values: Floats, is_calendar: bool) -> NDArray[Any]:
    return np.round(1e6 * values).astype(np.int64).astype("datetime64[us]") if is_calendar else values
