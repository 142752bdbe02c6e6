"""Regenerate the measured reports. Name parts to run only those: targets, scaling, catalogue."""

import sys

from benchmarks import catalogue, scaling, targets
from benchmarks.timing import BASELINES, ROOT
from smtcheck.kernel import lrat
from smtcheck.solvers import enumeration

REPORTS = ROOT / "reports"
PARTS = {
    "targets": lambda: (REPORTS / "benchmarks.md").write_text(targets.report()),
    "scaling": lambda: scaling.plot(REPORTS / "scaling.svg"),
    "catalogue": lambda: (REPORTS / "catalogue.md").write_text(catalogue.report()),
}

lrat.warm_up()
enumeration.warm_up()
for part in sys.argv[1:] or PARTS:
    if part not in PARTS:
        sys.exit(f"{part!r} is not a benchmark: choose from {', '.join(PARTS)}")
    if part != "catalogue" and not BASELINES.is_dir():
        print(f"Skipping {part}: its baselines are expected in ../shared/baselines, which is absent.", file=sys.stderr)
    else:
        PARTS[part]()
