"""What the suites share: timing, sums, tables and the peers."""
