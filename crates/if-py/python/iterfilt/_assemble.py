"""From what the native code finds to results."""

from __future__ import annotations

from typing import Any

from ._result import Decomposition
from ._signals import Signals


def results(
    found: list[dict[str, Any]], on_grid: list[dict[str, Any]], given: Signals, shared: dict[str, Any]
) -> list[Decomposition]:
    """One for each channel, or for each two parts of a complex one. `shared` holds the fields that all have alike."""
    if given.is_complex:
        found, on_grid = (list(map(_complex, parts[::2], parts[1::2])) for parts in (found, on_grid))
    all_results = []
    for number, own in enumerate(found):
        # A frozen class sets its fields one by one, which would be a tenth of a short signal's time.
        result = object.__new__(Decomposition)
        own.update(shared, channel=number, name=given.names[number] if given.names else None)
        own["on_grid"] = on_grid[number] if on_grid else None
        object.__setattr__(result, "__dict__", own)
        all_results.append(result)
    return all_results


def schedule(joint: list[dict[str, Any]]) -> dict[str, Any]:
    """The fields that say how the rows of joint channels were found."""
    alike = {field: joint[0][field] for field in ("masks", "steps", "sds", "stop_reasons", "end_reason")}
    return alike | {"significant": tuple(map(any, zip(*(own["significant"] for own in joint), strict=True)))}


def _complex(real: dict[str, Any], imaginary: dict[str, Any]) -> dict[str, Any]:
    jumps = dict(real["jumps"])
    for start, size in imaginary["jumps"]:
        jumps[start] = jumps.get(start, 0) + 1j * size
    rows, expected = real["rows"] + 1j * imaginary["rows"], [dict(own["lone_spikes"]) for own in (real, imaginary)]

    def under(index: int) -> complex:
        sample = rows[:, index].sum()
        return complex(expected[0].get(index, sample.real), expected[1].get(index, sample.imag))

    return {
        "rows": rows,
        "lone_spikes": tuple((index, under(index)) for index in sorted({*expected[0], *expected[1]})),
        "stored_curves": real["stored_curves"],
        "repaired_runs": tuple(sorted(real["repaired_runs"] + imaginary["repaired_runs"])),
        "spike_runs": tuple(sorted({*real["spike_runs"], *imaginary["spike_runs"]})),
        "jumps": tuple(sorted(jumps.items())),
        **schedule([real, imaginary]),
    }
