"""Regenerate the measured reports."""

from argparse import ArgumentParser
from importlib import import_module

from benchmarks import auto, automata, catalogue, coq, discovery, every_length, regression, targets
from benchmarks.codes import code_names
from benchmarks.timing import ROOT
from benchmarks.warm_up import fill_cache

REPORTS = ROOT / "reports"


def publish(name: str, text: str, whole: bool = True) -> None:
    """Part of a report is printed, so that it does not replace the whole."""
    if whole:
        (REPORTS / name).write_text(text, encoding="utf-8")
    else:
        print(text)


PARTS = {
    "targets": lambda: publish("benchmarks.md", targets.report()),
    "every-n": lambda: publish("every-n.md", every_length.report()),
    "automata": lambda: publish("automata.md", automata.report()),
    "discovery": lambda: publish("discovery.md", discovery.report()),
    "scaling": lambda: import_module("benchmarks.scaling").plot(REPORTS / "scaling.svg"),  # it alone needs Matplotlib
    "catalogue": lambda: publish("catalogue.md", catalogue.report(codes), not asked.codes),
    "auto": lambda: publish("auto.md", auto.report(codes), not asked.codes),
    "coq": lambda: publish("coq.md", coq.report(codes), not asked.codes),
    "regression": lambda: publish("regression.md", regression.report(commit, asked.figures), not asked.figures),
}

parser = ArgumentParser("python -m benchmarks", description=__doc__)
parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)} (default: all)")
parser.add_argument(
    "--codes", metavar="A,B", help="catalogue, auto, coq: measure these codes only, and print the table"
)
parser.add_argument("--revision", default=regression.LATEST_RELEASE, help="regression: what to measure beside")
parser.add_argument(
    "--figures", default="", metavar="TEXT", help="regression: only the figures with TEXT in their name"
)
asked = parser.parse_args()
parts, codes = asked.parts or list(PARTS), asked.codes.split(",") if asked.codes else code_names()
for kind, chosen, known in (("benchmark", parts, list(PARTS)), ("bundled code", codes, code_names())):
    for name in chosen:
        if name not in known:
            parser.error(f"{name!r} is not a {kind}: choose from {', '.join(known)}")
if "regression" in parts:
    if (commit := regression.commit_of(asked.revision)) is None:
        parser.error(f"git knows no revision {asked.revision!r} here")
    if not any(asked.figures in name for name in regression.figure_names()):
        parser.error(f"no figure has {asked.figures!r} in its name: they are {'; '.join(regression.figure_names())}")
fill_cache()
for part in parts:
    PARTS[part]()
