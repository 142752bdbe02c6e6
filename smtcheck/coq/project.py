"""The files of a Coq project."""

from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path

from smtcheck.coq.proofs import write_proof
from smtcheck.coq.refutations import write_refutation
from smtcheck.coq.statement import Page
from smtcheck.results import Result
from smtcheck.spec.model import Claim

# Each after those that it uses.
LIBRARY = tuple(
    f"Library/{name}.v"
    for name in [
        "Sums",
        "Polynomials",
        "Rules",
        "Checks",
        "Search",
        "Monitors",
        "Pairs",
        "Channels",
        "Lists",
        "Steps",
        "Redundancy",
        "Links",
    ]
)
OWN_FILES = ("Statement.v", "Result.v", "Audit.v")
_OPENING = """(* The proof. Coq checks all of it, so only Statement.v need be read. *)
From Smtcheck Require Import Library.Links.
From Smtcheck Require Import Statement."""


def library() -> dict[str, str]:
    return {name: files(__package__).joinpath(name).read_text(encoding="utf-8") for name in LIBRARY}


def theorem_name(result: Result) -> str:
    return "holds" if result.verdict in ("proved", "absent") else "fails"


def audit(theorem: str) -> str:
    return (
        "(* The theorem is the claim of Statement.v, named in full so that nothing can stand in for it. *)\n"
        "Require Smtcheck.Statement Smtcheck.Result.\n"
        f"Definition audited : {'~ ' * (theorem == 'fails')}Smtcheck.Statement.claim := Smtcheck.Result.{theorem}.\n"
        "Print Assumptions audited.\n"
    )


def own_files(page: Page, claim: Claim, result: Result) -> dict[str, str]:
    """All but the library, for a result that is decided."""
    holds = theorem_name(result) == "holds"
    paragraphs = write_proof(page) if holds else write_refutation(page, claim, result.witness)
    return {
        "_CoqProject": "\n".join(["-Q . Smtcheck", *LIBRARY, *OWN_FILES]) + "\n",
        "Statement.v": page.text,
        "Result.v": "\n\n".join([_OPENING, *paragraphs]) + "\n",
        "Audit.v": audit(theorem_name(result)),
    }


def write_files(folder: Path, texts: Mapping[str, str]) -> None:
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
