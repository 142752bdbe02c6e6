"""Whole commands timed beside the baselines in baselines/. Run with `make bench`."""
