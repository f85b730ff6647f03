"""Warnings and errors, in Python's words."""

import re
import warnings
from types import TracebackType


class IterfiltWarning(UserWarning):
    """Something about the data or the job that the `iterfilt` command would print as a warning."""


# Quoted text is the user's own, and is passed over.
_FLAG = re.compile(
    r'"(?:[^"\\]|\\.)*"'
    r"|(?<![^ (])--(?P<name>column|time-unit|time|rate|missing|fill|delimiter|decimal|skip-rows|sheet"
    r"|slice|field|spacing|wrapped|despike|resample|jumps|joint"
    r"|preset|engine|threads|min-extrema|prominence|nu)\b"
    r"(?:(?<=slice) (?P<axes>[^ ]*[=:][^ ]*[^ ,])| (?:(?P<number>-?\d(?:[\d.]*\d)?(?:e-?\d+)?)"
    r"|(?P<word>-?inf|adaptive|predict|linear|none|all|fft|point|comma|tab|space|NAME))\b)?"
    r"(?P<more>(?= --))?"
)


def with_keywords(message: str) -> str:
    """Turns the command's flags into keywords.

    >>> with_keywords('"a --rate 2": add --missing -99.99 --fill linear, or see --skip-rows')
    '"a --rate 2": add missing=-99.99, fill="linear", or see skip_rows='
    """

    def keyword(flag: re.Match[str]) -> str:
        if flag["name"] is None:
            return flag[0]
        word = flag["word"] or flag["axes"] or ""
        if flag["name"] in ("field", "wrapped", "despike", "resample", "joint"):
            return f"{flag['name']}=True{'' if flag['more'] is None else ','}"
        value = flag["number"] or (word.replace("inf", "np.inf") if word in ("inf", "-inf") else word and f'"{word}"')
        return f"{flag['name'].replace('-', '_')}={value}{'' if flag['more'] is None else ','}"

    return _FLAG.sub(keyword, message)


def warn(message: str) -> None:
    """Points at the line that called the caller."""
    warnings.warn(with_keywords(message), IterfiltWarning, stacklevel=3)


class ErrorsWithKeywords:
    """Within this context, messages name keywords instead of flags. A `path` in them stays as it is."""

    def __init__(self, path: str = "") -> None:
        self.path = path

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if isinstance(error, ValueError | MemoryError) and len(error.args) == 1:
            before, path, after = str(error).partition(self.path) if self.path else ("", "", str(error))
            error.args = (before + path + with_keywords(after) if path else with_keywords(str(error)),)
