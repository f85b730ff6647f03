"""The figures and studies of the paper."""
