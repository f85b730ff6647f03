"""Warnings."""

import warnings


class IterfiltWarning(UserWarning):
    """Something about the data or the job that the `iterfilt` command would print as a warning."""


def warn(*messages: str) -> None:
    """Points at the line that called the caller."""
    for message in messages:
        warnings.warn(message, IterfiltWarning, stacklevel=3)
