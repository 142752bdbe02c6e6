"""Regenerate the measured reports. Name parts to run only those: targets, scaling, catalogue."""

import sys

from benchmarks import catalogue, scaling, targets
from benchmarks.timing import ROOT
from benchmarks.warm_up import fill_cache

REPORTS = ROOT / "reports"
PARTS = {
    "targets": lambda: (REPORTS / "benchmarks.md").write_text(targets.report()),
    "scaling": lambda: scaling.plot(REPORTS / "scaling.svg"),
    "catalogue": lambda: (REPORTS / "catalogue.md").write_text(catalogue.report()),
}

chosen = sys.argv[1:] or list(PARTS)
for part in chosen:
    if part not in PARTS:
        sys.exit(f"{part!r} is not a benchmark: choose from {', '.join(PARTS)}")
fill_cache()
for part in chosen:
    PARTS[part]()
