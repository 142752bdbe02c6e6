"""Plan a run, schedule it on worker processes, store it, resume it and recheck it."""
