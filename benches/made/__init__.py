"""Signals whose parts are known, and real records."""
