"""The functions under the commands. Each imports what it needs when called, since start-up time matters."""

from __future__ import annotations

import operator
import os
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from smtcheck.errors import EvidenceError, InputError, OutOfReachError
from smtcheck.jobs.plan import DEFAULT_TIMEOUT, DISCOVERY_SECONDS, Lengths, Options, Plan, plan, read_lengths
from smtcheck.results import Run
from smtcheck.spec import loader
from smtcheck.spec.model import Claim, Redundancy, Spec
from smtcheck.spec.overrides import OverridesLike, read_overrides

if TYPE_CHECKING:
    from smtcheck.counting.sizes import Sizes
    from smtcheck.decoding.received import Received
    from smtcheck.jobs.runner import Observer
    from smtcheck.jobs.verification import Verification
    from smtcheck.kernel.lrat import ProofSize
    from smtcheck.solvers.discovery.outcome import Discovered
    from smtcheck.solvers.tightening import Tightened

PathLike: TypeAlias = str | os.PathLike[str]
SpecLike: TypeAlias = Spec | PathLike
Listener: TypeAlias = Callable[[str], None] | None
EXPORT_FORMATS = ("dimacs", "smt2", "coq")


def load_spec(spec: SpecLike, *, set: OverridesLike = None) -> Spec:
    """Read a spec from a path or a bundled name. `set`, such as `{"P": 5}`, overrides top-level definitions."""
    overrides = read_overrides(set)
    if not isinstance(spec, Spec):
        return loader.load_spec(os.fspath(spec), overrides)
    return loader.with_overrides(spec, read_overrides(dict(spec.overrides + overrides))) if overrides else spec


def check(
    spec: SpecLike,
    *,
    n: Lengths | None = None,
    claims: str | Iterable[str] = (),
    engine: str = "auto",
    timeout: float = DEFAULT_TIMEOUT,
    jobs: int | None = None,
    memory: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    set: OverridesLike = None,
) -> Run:
    """Decide claims, and keep the results and their evidence in `out`, or else in a new folder of smtcheck-runs/."""
    from smtcheck.jobs.runner import Observer

    options, loaded = Options(engine, timeout, jobs, memory, scheduler), load_spec(spec, set=set)
    return check_observed(loaded, plan(loaded, claims, n), options, out, Observer())


def check_observed(spec: Spec, questions: Plan, options: Options, out: PathLike | None, observer: Observer) -> Run:
    """`check`, for the command line's progress display."""
    from smtcheck.jobs.runner import execute

    if out is not None and not os.fspath(out):
        raise InputError("the name of the run directory is empty")
    folder = None if out is None else Path(out)
    return execute(spec, questions, options, folder, observer, _own_report)


def _own_report() -> Callable[[Run], str]:
    """What writes report.md. The kernel has just accepted each result, so none is rechecked."""
    from smtcheck.report import writer

    write = writer("md")
    return lambda run: write(run, lambda result: (result, Path(run.directory or "")))


def assert_holds(
    spec: SpecLike,
    claims: str | Iterable[str] = (),
    *,
    n: Lengths | None = None,
    engine: str = "auto",
    timeout: float = DEFAULT_TIMEOUT,
    set: OverridesLike = None,
) -> None:
    """Raise `AssertionError`, drawing any counterexample, unless the claims come out as the spec expects."""
    from tempfile import TemporaryDirectory

    from smtcheck.jobs.runner import Observer, execute

    __tracebackhide__ = True  # pytest shows the caller's line instead
    options, loaded = Options(engine, timeout), load_spec(spec, set=set)
    with TemporaryDirectory(prefix="smtcheck-") as folder:
        run = execute(loaded, plan(loaded, claims, n), options, Path(folder), Observer())
    if run.exit_code != 0:
        from smtcheck.report.formats.assertions import explain_failures

        raise AssertionError(explain_failures(run))


def verify(
    directory: PathLike,
    *,
    claims: str | Iterable[str] = (),
    n: Lengths | None = None,
    coq: bool = False,
    timeout: float = DEFAULT_TIMEOUT,
    on_progress: Listener = None,
) -> Verification:
    """Recheck a run's evidence with no search. The answer is true only if every chosen result was rechecked.

    With `coq`, Coq also checks each result that can be exported, and has `timeout` seconds for each.
    `on_progress` is told as it starts one.
    """
    from smtcheck.jobs.verification import also_with_coq, verify_directory

    seconds = Options(timeout=timeout).timeout if coq else timeout  # checking it loads the solvers' package
    verification = verify_directory(Path(directory), claims, n)
    return also_with_coq(verification, seconds, on_progress) if coq else verification


def verify_proof(cnf: PathLike, proof: PathLike) -> ProofSize:
    """Raise `EvidenceError` unless the LRAT proof, text or binary, refutes the DIMACS formula."""
    from smtcheck.jobs.proof_files import check_proof_files

    for path in map(Path, (cnf, proof)):
        if not path.exists() or path.is_dir():
            raise InputError(f"{path}: no such file")
        if not os.access(path, os.R_OK):
            raise InputError(f"{path}: no permission to read it")
    return check_proof_files(Path(cnf), Path(proof))


def open_run(directory: PathLike) -> Run:
    """Read a run's results as they are stored, without rechecking them."""
    from smtcheck.jobs.stored import read_run

    try:
        return read_run(Path(directory))
    except EvidenceError as damage:
        raise InputError(f"{os.fspath(directory)} is damaged: {damage}") from None


def render_report(
    run: Run | PathLike,
    *,
    format: str = "md",
    coq: bool = False,
    timeout: float = DEFAULT_TIMEOUT,
    on_progress: Listener = None,
    on_warning: Listener = None,
) -> str:
    """A run, or a run directory, as md, html, json, csv, tex or junit.

    With `coq`, Coq is run now, and each result that it checks is shown with that as its evidence. It has
    `timeout` seconds for each, and `on_progress` is told as it starts one. If it checks none, `on_warning` is told why.
    """
    from smtcheck.jobs.acceptance import rechecked
    from smtcheck.report import writer

    opened = run if isinstance(run, Run) else open_run(run)
    write = writer(format)  # a wrong format is refused before Coq starts
    if coq:
        from smtcheck.jobs.with_coq import with_coq_evidence

        opened = with_coq_evidence(opened, Options(timeout=timeout).timeout, on_progress, on_warning)
    return write(opened, partial(rechecked, opened))


def explain(run: Run | PathLike, *, claims: str | Iterable[str] = (), format: str = "md") -> str:
    """Why each proved claim of a run, or of a run directory, holds: as md, or as a complete tex document.

    The stored evidence is rechecked first. `EvidenceError` is raised if it is rejected.
    """
    from smtcheck.jobs.acceptance import verified
    from smtcheck.report import explainer

    write, directory = explainer(format), run.directory if isinstance(run, Run) else run
    if directory is None:
        raise InputError("the run has no directory, so it has no evidence to explain")
    with verified(Path(directory), claims) as (standing, accepted):
        return write(standing, accepted)


def export(
    spec: SpecLike,
    *,
    claim: str,
    n: int | str,
    format: str = "dimacs",
    out: PathLike | None = None,
    set: OverridesLike = None,
    timeout: float = DEFAULT_TIMEOUT,
    on_warning: Listener = None,
) -> str:
    """The exact instance, as dimacs or smt2. It is unsatisfiable if and only if the claim has no counterexample.

    The format coq also takes `n="all"`. It writes a project into the folder `out`, and returns the name of its
    theorem, `holds` or `fails`; or raises `OutOfReachError`, naming what is missing. It has `timeout` seconds to decide
    the claim, and as many to find a proof for Coq. `on_warning` is told if the theorem holds for an empty reason.
    """
    from smtcheck.jobs.runner import probe

    if format not in EXPORT_FORMATS:
        raise InputError(f"{format!r} is not an export format: choose from {', '.join(EXPORT_FORMATS)}")
    loaded = load_spec(spec, set=set)
    chosen = _one_claim(loaded, claim)
    if format == "coq":
        return _export_coq(loaded, chosen, n, out, Options(timeout=timeout).timeout, on_warning)
    if out is not None:
        raise InputError(f"`out` is the folder of a Coq project; the text of {format} is returned")
    length = _one_length(n)
    if isinstance(chosen.statement, Redundancy):
        raise InputError(
            f"cannot export {chosen.id}: a redundancy is decided by counting, so there is no formula for a solver; "
            "`smtcheck size` gives the count"
        )
    probe([question for question in plan(loaded, chosen.id, length) if question.claim is chosen])
    try:
        if format == "smt2":
            from smtcheck.encoders.smt import smtlib_text

            return smtlib_text(chosen.statement, length)
        from smtcheck.encoders.cnf import exact_cnf

        return exact_cnf(chosen.statement, length).dimacs().decode()
    except OutOfReachError as reason:
        raise InputError(f"cannot export {chosen.id} at n = {length}: {reason}") from None


def _export_coq(spec: Spec, claim: Claim, n: Lengths, out: PathLike | None, seconds: float, warn: Listener) -> str:
    from smtcheck.jobs.with_coq import export_project

    length, *others = read_lengths(n)
    if others:
        raise InputError(f"a Coq theorem is about one length, or `all`, not {n}")
    if out is None or not os.fspath(out):
        raise InputError("a Coq project has several files, so name a folder for it with -o")
    return export_project(spec, claim, length, Path(out), seconds, warn)


def size(spec: SpecLike, n: int) -> Sizes:
    """Count the classes of words of length n: the largest, its residues, and whether it meets each redundancy claim."""
    from smtcheck.counting.sizes import sizes_of

    return sizes_of(load_spec(spec), _integer(n, "n"))


def decode(
    spec: SpecLike,
    word: str | Iterable[int | str],
    n: int,
    residues: Sequence[int] = (),
    *,
    reads: Iterable[str | Iterable[int | str]] = (),
    start: int | Sequence[int] | None = None,
) -> list[str]:
    """The codewords of length n with these residues that the channel can turn into `word`, and into each of `reads`.

    `start` is where a located window starts, counting from 1: one number for each received word.
    """
    from smtcheck.codes.words import word_text
    from smtcheck.decoding import decoder as decoding

    loaded, wanted = load_spec(spec), [_integer(residue, "a residue") for residue in residues]
    words = [word, reads] if isinstance(reads, str) else [word, *reads]
    received = [read.word for read in read_received(loaded, words, n, start)]
    found = decoding.decode(loaded.code, loaded.channels, received, _integer(n, "n"), wanted)
    return [word_text(codeword, loaded.code) for codeword in found]


def read_received(
    spec: Spec, words: Sequence[str | Iterable[int | str]], n: int, start: int | Sequence[int] | None
) -> list[Received]:
    """How `decode` reads its words, for the command line to show."""
    from smtcheck.decoding import decoder as decoding
    from smtcheck.decoding import received

    lengths = decoding.possible_lengths(spec.code, spec.channels, _integer(n, "n"))
    given = () if start is None else start if isinstance(start, Iterable) else [start]
    starts = [_integer(position, "the start of a window") for position in given]
    if starts and len(starts) != len(words):
        raise InputError(f"give one start for each received word: {len(words)}, not {len(starts)}")
    return [received.read_received(word, spec.code, lengths, at) for word, at in zip_longest(words, starts)]


def tighten(spec: SpecLike, *, n: Lengths = "all", seconds: float = 30.0) -> Tightened:
    """Search, for `seconds` at each length, for checks that can go and smaller moduli that keep the list size."""
    from smtcheck.jobs.tightening import tighten_in_worker

    return tighten_in_worker(load_spec(spec), read_lengths(n), seconds)


def discover(
    spec: SpecLike,
    *,
    seconds: float = DISCOVERY_SECONDS,
    jobs: int | None = None,
    progress: Callable[[str], None] | None = None,
    set: OverridesLike = None,
) -> Discovered:
    """Search for checks that make the spec's claims on its channel true for every n, with little redundancy.

    After `seconds`, or on Ctrl-C, it returns the best so far. `progress` is called with each line of news.
    """
    from smtcheck.jobs import discovery

    return discovery.discover(load_spec(spec, set=set), seconds, jobs, progress or (lambda line: None))


def _integer(value: int, name: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be an integer, not {value!r}") from None


def _one_claim(spec: Spec, name: str) -> Claim:
    claims = loader.select_claims(spec, [name])
    exact = [claim for claim in claims if claim.id == name] or claims
    if len(exact) > 1:
        raise InputError(f"{name!r} selects several claims; name one of {', '.join(claim.id for claim in exact)}")
    return exact[0]


def _one_length(n: Lengths) -> int:
    first, *others = read_lengths(n)
    if others or first == "all":
        raise InputError(f"an exact instance has one length, such as 12, not {n}")
    return first
