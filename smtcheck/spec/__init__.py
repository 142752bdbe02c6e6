"""Parse and validate a spec into frozen, picklable values."""
