"""Whole commands timed beside the baselines in ../shared. Run with `make bench`."""
