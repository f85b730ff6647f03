"""The suites of speed and accuracy, in a folder for each question."""
