"""The tables' sums, against arithmetic by hand."""

from benches.harness import tally


def test_errors_are_floored_and_capped_before_any_mean():
    errors = [[[1e-11, 0.1], [0.399, 450]], [[0.2, 0.001], [0.2, 0.1]]]
    assert tally.comparison(["a", "b"], errors) == [
        ["a", "0.2 / 0.4", "0.55 / 1"],
        ["b", "0.2 / 0.2", "0.051 / 0.1"],
        ["all", "0.2 / 0.4", "0.3 / 1"],
        ["all, geometric mean", "0.063", "0.056"],
        ["draws that beat the first column", "", "2 of 4"],
    ]
