"""IF against FIF: the three engines on the same signals."""
