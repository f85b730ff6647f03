"""Warnings."""

import warnings
from contextvars import ContextVar

subject: ContextVar[str] = ContextVar("subject", default="")
"""Words that stand before each warning, while one of many series is in hand."""


class IterfiltWarning(UserWarning):
    """Something about the data or the job that the `iterfilt` command would print as a warning."""


def warn(*messages: str) -> None:
    """Points at the line that called the caller."""
    for message in messages:
        warnings.warn(subject.get() + message, IterfiltWarning, stacklevel=3)
