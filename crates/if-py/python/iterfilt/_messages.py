"""Warnings."""

import warnings


class IterfiltWarning(UserWarning):
    """Something about the data or the job that the `iterfilt` command would print as a warning."""


def warn(message: str) -> None:
    """Points at the line that called the caller."""
    warnings.warn(message, IterfiltWarning, stacklevel=3)
