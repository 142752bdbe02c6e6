"""Decision diagrams, which `check` uses, beside the explicit list of states that the export to Coq makes."""

from contextlib import suppress
from time import process_time
from unittest.mock import patch

from benchmarks.timing import ROOT, machine
from smtcheck import api
from smtcheck.algebra.lengths import Lengths
from smtcheck.coq import refinement
from smtcheck.coq.pairs import MOST_STATES, Pairs
from smtcheck.coq.project import own_files
from smtcheck.coq.statement import write_page
from smtcheck.errors import OutOfReachError
from smtcheck.kernel.witness import about_words
from smtcheck.results import Result
from smtcheck.solvers.invariant.engine import THOROUGH, best_abstraction
from smtcheck.spec.model import Spec

_SPECS = ("scn", ROOT / "benchmarks" / "two-deletions-list-two.toml", "two-substitutions", "pi-zhang", "cai-balanced")


def report() -> str:
    specs = [api.load_spec(spec) for spec in _SPECS]
    return "\n".join(
        [
            "# Two ways to hold an automaton's states",
            "",
            f"One run of `make bench PARTS=automata` on {machine()}.",
            "Each time is the processor time to find an automaton for two words that proves the claim for every n. It "
            "includes the coarser automata that are tried first, but no certificate. The two automata differ: the "
            f"explicit one is that for Coq, which has fewer rules and stops at {MOST_STATES:,} states.",
            "",
            "| Code | States in the diagram | Nodes | Time | States listed | Time |",
            "|---|--:|--:|--:|--:|--:|",
            *(f"| `{spec.name}` | {_as_a_diagram(spec)} | {_as_a_list(spec)} |" for spec in specs),
            "",
        ]
    )


def _as_a_diagram(spec: Spec) -> str:
    began = process_time()
    reachable = best_abstraction(about_words(spec.claims[0]), Lengths(2, True), THOROUGH).reachable
    return f"{reachable.count():,} | {reachable.states.node_count():,} | {process_time() - began:.1f} s"


def _as_a_list(spec: Spec) -> str:
    made, spent, outcome, search = list[Pairs](), list[float](), " (no proof)", refinement.Refinement.search

    def kept(*arguments):
        made.append(Pairs(*arguments))
        return made[-1]

    def timed(*arguments):
        began = process_time()
        try:
            return search(*arguments)
        finally:
            spent.append(process_time() - began)

    with (
        patch.object(refinement, "Pairs", kept),
        patch.object(refinement.Refinement, "search", timed),
        suppress(OutOfReachError),
    ):
        claim = spec.claims[0]
        own_files(write_page(spec, claim, "all"), claim, Result(claim.id, "all", "proved", "invariant"))
        outcome = ""
    return f"{max(len(pairs.moves) for pairs in made):,}{outcome} | {sum(spent):.1f} s"
