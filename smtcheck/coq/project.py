"""The files of a Coq project."""

import re
from collections.abc import Mapping
from functools import cache
from graphlib import TopologicalSorter
from importlib.resources import files
from pathlib import Path
from textwrap import fill

from smtcheck.coq.proofs import write_proof
from smtcheck.coq.refutations import write_refutation
from smtcheck.coq.statement import Page
from smtcheck.coq.text import WIDTH
from smtcheck.results import Result
from smtcheck.spec.model import Claim

OWN_FILES = ("Statement.v", "Result.v", "Audit.v")


@cache
def library() -> dict[str, str]:
    """The text of each file, by its path in a project. Each comes after those that it imports."""
    folder = files(__package__).joinpath("Library")
    names = sorted(file.name for file in folder.iterdir() if file.name.endswith(".v"))
    texts = {f"Library/{name}": folder.joinpath(name).read_text(encoding="utf-8") for name in names}
    order = TopologicalSorter({name: _imports(text) for name, text in texts.items()}).static_order()
    return {name: texts[name] for name in order}


def _imports(text: str) -> list[str]:
    return [f"Library/{name}.v" for name in re.findall(r"\bLibrary\.(\w+)", text)]


def library_for(proof: str) -> dict[str, str]:
    """The files that a proof imports or cites a `Theorem` of, and those that they rest on."""
    wanted, words = set(_imports(proof)), set(re.findall(r"\w+", proof))
    for name, text in reversed(library().items()):
        if name in wanted or words.intersection(re.findall(r"\bTheorem (\w+)", text)):
            wanted |= {name, *_imports(text)}
    return {name: text for name, text in library().items() if name in wanted}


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
    needed = library_for(" ".join(["Library.Links", *paragraphs]))
    modules = " ".join(name.removesuffix(".v").replace("/", ".") for name in needed)
    imports = fill(f"From Smtcheck Require Import {modules} Statement.", WIDTH, subsequent_indent="  ")
    opening = f"(* The proof. Coq checks all of it, so only Statement.v need be read. *)\n{imports}"
    return {
        "_CoqProject": "\n".join(["-Q . Smtcheck", *needed, *OWN_FILES]) + "\n",
        "Statement.v": page.text,
        "Result.v": "\n\n".join([opening, *paragraphs]) + "\n",
        "Audit.v": audit(theorem_name(result)),
    }


def write_files(folder: Path, texts: Mapping[str, str]) -> None:
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
