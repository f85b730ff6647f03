"""Live data."""

from __future__ import annotations

import json
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import (
    Floats,
    Settings,
    SettingsKeywords,
    check_rate,
    chosen_settings,
    contiguous,
    real_array,
    refuse_unknown,
    repairs,
    warn,
)
from ._read import Record
from ._replay import Earlier, Replay, earlier_run, only_method
from ._signals import clock_of, has_bands_in_time, signals

_KEYWORDS = ["lookahead", "tolerance", "replay", "axis", "rate", "missing", "fill", "log", "engine"]
_KEYWORDS += SettingsKeywords.__annotations__


class Stream:
    """Decomposes samples as they arrive, under one schedule.

    A sample's components are given `lookahead` samples later. They sum to it, and do not depend on any sample after
    that, nor on how the input is cut into blocks. A stream can be pickled, and goes on to the same bits.

    >>> import numpy as np
    >>> from iterfilt import Stream
    >>> x = np.sin(np.arange(1000)) + np.sin(np.arange(1000) / 9)
    >>> stream = Stream(x[:900], lookahead=10)
    >>> stream.push(x[900:]).shape, stream.finish().shape
    ((3, 90), (3, 10))

    Args:
        history: What came just before the first sample that is pushed: a signal, channels or a `Record`. Its
            joint decomposition gives the schedule, and its own components are not given. It may be left out if
            `replay` or `bands` fixes the schedule; for several channels it then has the shape (channels, 0).
        lookahead: In samples. With 0 the decomposition is causal.
        replay: An earlier result, a list of joint ones, a report or its path, whose schedule and repairs are taken.
        tolerance: In place of `lookahead`, take as much as `lookahead_for` gives.
        settings: As for `decompose`, also as keywords.
        axis: For channels, the axis along which time runs, in the history and in each block.
        rate: Samples per unit of time, for `bands`.
        missing: Values that mark a gap, beside NaN. With [], no value is refused as a marker.
        log: Decompose the natural logarithm.
        fill: "predict" to have each NaN predicted, which is otherwise refused.
        engine: The one that makes the filters.
        matrix_limit: The longest period that the matrix engine takes.

    Attributes:
        masks: Each IMF's mask length.
        steps: Each IMF's steps.
        lookahead: How many samples later a sample's components are given.
    """

    _pace: str | None = None
    """What is known of the times, while the samples come with dates."""
    _options = (False, False)
    """Whether there is a rate, and whether gaps are filled."""
    _follows_history = False
    _names: tuple[Any, ...] = ()

    def __init__(
        self,
        history: ArrayLike | None = None,
        lookahead: int = 0,
        replay: Replay | None = None,
        *,
        tolerance: float | None = None,
        settings: Settings | None = None,
        axis: int | None = None,
        rate: float | None = None,
        missing: ArrayLike | None = None,
        fill: str | None = None,
        log: bool = False,
        engine: str = "fft",
        matrix_limit: int | None = None,
        **changes: Any,
    ) -> None:
        refuse_unknown(changes, _KEYWORDS)
        settings = chosen_settings(settings, changes, replay is not None, False) or Settings()
        if lookahead and tolerance is not None:
            raise ValueError("tolerance sets the lookahead; give one of them")
        if fill not in (None, "predict"):
            raise ValueError(
                f'fill is {fill!r}, but must be "predict" for a stream, which cannot wait for a gap to end'
            )
        check_rate(rate)
        history = [] if history is None else history
        is_bare = axis is None and np.shape(history)[1:] == (0,)
        given = signals(history, 1 if is_bare else axis, None, False)
        if given.is_complex:
            raise ValueError("the history is complex; give its real and imaginary parts as two channels")
        wanted, earlier = repairs(missing=missing, fill=fill), None if replay is None else earlier_run(replay)
        method: tuple[Settings, tuple[float, str] | None] = (settings, None)
        if earlier is not None:
            method, wanted = _method(earlier), _suitable(earlier.repairs_beside(wanted))
        pace = rate or (history.rate if isinstance(history, Record) else None)
        pace = pace or (None if has_bands_in_time(history, method[0]) else 1.0)
        data = (given._replace(has_rate=rate is not None), wanted | {"log": log or wanted.get("log")}, pace)
        self._native = _native.Stream(data, method, (lookahead, tolerance), engine, matrix_limit, warn)
        schedule, channels, self.lookahead, _ = self._native.facts()
        self.masks, self.steps = tuple(mask for mask, _ in schedule), tuple(steps for _, steps in schedule)
        self._channels = () if given.is_single else (channels,)
        self._is_transposed = axis in (0, -2) or (axis is None and hasattr(history, "columns"))
        self._options = (rate is not None, bool(wanted["fill"]))
        self._names = given.names if hasattr(history, "columns") else ()
        if clock := clock_of(history):
            self._pace, self._follows_history = (
                _native.absent_before(None, clock[0], True, clock[1], *self._options)[1],
                True,
            )

    def push(self, samples: ArrayLike) -> Floats:
        """Takes the next sample or block, and returns the components that are now due.

        The dates of a pandas index are believed: samples that are absent are predicted, and have no components.

        Returns:
            Shape (IMFs + 1, samples now due), or for channels (channels, IMFs + 1, samples now due).

        Raises:
            ValueError: If a sample is not finite or is a marker, a time is out of step, or the shape is wrong. The
                stream is then as it was.
        """
        table: Any = samples
        if self._names and hasattr(table, "columns") and tuple(table.columns) != self._names:
            if sorted(map(str, table.columns)) != sorted(map(str, self._names)):
                raise ValueError(f"the block has the columns {list(table.columns)}, but must have {list(self._names)}")
            samples = table[list(self._names)]
        block = real_array(samples, "the block")
        if block.ndim <= len(self._channels) or (not self._channels and block.shape[1:] in ((), (1,))):
            lined = block.reshape(block.size, 1) if self._channels else block.reshape(1, block.size)
        else:
            lined = block.T if self._is_transposed else block
        if lined.shape[:-1] != (self._channels or (1,)):
            raise ValueError(f"the block has shape {block.shape}, but must have the history's channels, on its axis")
        clock = None if type(samples) in (float, np.float64, np.ndarray) else clock_of(samples)
        absent, pace = (
            _native.absent_before(self._pace, clock[0], False, clock[1], *self._options) if clock else ([], None)
        )
        if self._follows_history and any(absent[:1]) and not self._options[1]:
            raise ValueError(
                f'the block begins {absent[0] + 1} steps after the history; to predict those, add fill="predict"'
            )
        rows = self._native.push(contiguous(lined), absent)
        if block.size:
            self._pace, self._follows_history = pace, False
        return self._shaped(rows)

    def finish(self) -> Floats:
        """Ends the stream, and returns the components that were still to come, with the future predicted."""
        return self._shaped(self._native.finish())

    def lookahead_for(self, tolerance: float) -> int:
        """The lookahead that gives the components of the whole record, to this share of the signal's range."""
        return self._native.lookahead_for(tolerance)

    def standard_errors(self) -> NoReturn:
        """Streams have none."""
        raise ValueError("standard errors need a whole record, which a stream does not keep; use decompose")

    @property
    def pending(self) -> int:
        """The number of samples whose components have not been given yet."""
        return self._native.facts()[3]

    def _shaped(self, values: Floats) -> Floats:
        return values.reshape(*self._channels, len(self.masks) + 1, -1)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_native": self._native.to_json()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _native=_native.Stream.from_json(state["_native"]))

    def __repr__(self) -> str:
        channels = f" of {self._channels[0]} channels" if self._channels else ""
        return f"Stream{channels}: {len(self.masks)} IMF(s) and the trend, with a lookahead of {self.lookahead}"


def _method(earlier: Earlier) -> tuple[Settings, tuple[float, str] | None]:
    settings, curves = only_method(earlier, "a stream")
    if curves:
        kind = "seasons" if json.loads(curves).get("seasons") else "curves"
        raise ValueError(f"the replay has {kind}, which must be left out for a stream, whose filters are fixed")
    return settings, earlier.sampling


def _suitable(wanted: dict[str, Any]) -> dict[str, Any]:
    """The repairs of a replay."""
    needs = {"despike": wanted["despike"], "jumps": wanted["jumps"] is not None, "resample": wanted["resample"]}
    for name, is_given in (needs | {'fill="linear"': wanted["fill"] == "linear"}).items():
        if is_given:
            raise ValueError(f"the replay was made with {name}, which needs a whole record; make one without it")
    return wanted
