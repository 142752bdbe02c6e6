"""The dry facts of a run: the figures of each result, what was checked and with what, and what is trusted."""

import shlex
from collections.abc import Iterable, Sequence
from pathlib import Path

from smtcheck.report.findings.outcomes import Outcome, substance
from smtcheck.report.text import (
    bytes_text,
    claim_lengths,
    count_text,
    lengths_text,
    plain,
    seconds_text,
    with_condition,
)
from smtcheck.results import Result, Run
from smtcheck.spec.lengths import format_lengths
from smtcheck.spec.model import Claim
from smtcheck.spec.restate import overrides_text, restate

FIGURE_HEADINGS = ("n", "verdict", "evidence", "engine", "variables", "clauses", "proof", "solve", "check", "total")
_ABSENT_NAMED = 8
TRUSTED = (
    "The spec says what was meant. Compare the statements here with their source.",
    "The spec's parser and its lowering to the core language.",
    "The plain definitions, which replay every witness.",
    "The encoders, which turn a claim into formulas.",
    "The kernel, which checks LRAT proofs and applies the arithmetic rules.",
    "Python, and Numba where it compiles the proof checker.",
)


def figures(results: Sequence[Result], claim: Claim | None = None) -> tuple[str, ...]:
    """One row under FIGURE_HEADINGS, for results that share a verdict, evidence and engine.

    Sizes are the largest and not the sum, because results may share their files. Times add up.
    """
    first, lengths = results[0], [result.n for result in results]
    return (
        claim_lengths(claim, lengths).removeprefix("n = ") if claim else lengths_text(lengths),
        first.verdict,
        first.evidence or "",
        plain(first.engine),
        count_text(_largest(result.variables for result in results)),
        count_text(_largest(result.clauses for result in results)),
        bytes_text(_largest(result.proof_bytes for result in results)),
        seconds_text(_total(result.solve_seconds for result in results)),
        seconds_text(_total(result.check_seconds for result in results)),
        seconds_text(_total(result.seconds for result in results)),
    )


def _largest(values: Iterable[int | None]) -> int | None:
    return max((value for value in values if value is not None), default=None)


def _total(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return sum(known) if known else None


def substance_text(result: Result) -> str:
    status = substance(result)
    return "" if status is None or result.substance is None else plain(f"{status}: {result.substance.note}")


def title_of(run: Run) -> str:
    return plain(run.spec.title) or plain(run.spec.name)


def restatement(run: Run, outcomes: list[Outcome]) -> list[str]:
    return [plain(line) for line in restate(run.spec, [outcome.claim for outcome in outcomes])]


def warnings_of(run: Run) -> tuple[str, ...]:
    return tuple(plain(without_paths(run, warning)) for warning in run.spec.warnings)


def without_paths(run: Run, text: str) -> str:
    """A report travels, so the paths of the machine that made it are cut down to what a reader can use."""
    folders = [(Path(run.directory).absolute(), "DIR")] if run.directory else []
    for folder, stand_in in (*folders, (Path(__file__).parents[2], "smtcheck"), (Path.cwd(), ".")):
        if folder != folder.parent:
            text = text.replace(f"{folder}/", f"{stand_in}/")
    return text


def skipped_text(run: Run) -> str:
    if not (lengths := {n for skipped in run.skipped.values() for n in skipped}):
        return ""
    defined = f"the code is defined only for n{with_condition(run.spec.code)}"
    return f"Nothing is claimed for n = {lengths_text(lengths)}: {defined}"


def not_checked(run: Run) -> list[str]:
    """What the spec leaves out of the paper, and what this run leaves out of the spec."""
    present = {result.claim for result in run.results}
    absent = [plain(claim.id) for claim in run.spec.claims if claim.id not in present]
    more = f" and {len(absent) - _ABSENT_NAMED} more" * (len(absent) > _ABSENT_NAMED)
    left_out = [f"This run has no result for {', '.join(absent[:_ABSENT_NAMED])}{more}."] * bool(absent)
    return [*map(plain, run.spec.not_checked), *left_out, *[f"{skipped_text(run)}."] * bool(skipped_text(run))]


def identity(run: Run) -> list[tuple[str, str]]:
    files = len({name for result in run.results for name in result.files})
    pairs = {
        "Spec": run.spec.name,
        "Provenance": run.spec.provenance,
        "Overrides": overrides_text(run.spec),
        "SHA-256": run.spec_hash,
        "Versions": ", ".join(f"{name} {version}" for name, version in run.versions.items()),
        "Evidence files": f"{files:,}" if files else "",
    }
    return [(label, plain(text)) for label, text in pairs.items() if text]


def untrusted(run: Run) -> str:
    exceptions = sum(result.evidence in ("solver", "enumeration") for result in run.results)
    return (
        "The solvers and searches are not trusted: the kernel rechecks their certificates and witnesses. "
        "The exceptions are results whose evidence is 'solver' or 'enumeration', which rest on the SMT solver or on "
        f"the exhaustive search. This run has {exceptions or 'none'}."
    )


def recheck_command(run: Run, results: Sequence[Result] = ()) -> str:
    """For the whole run, or for some results of one claim."""
    words = ["smtcheck", "verify", _directory(run)]
    if results:
        claim = plain(results[0].claim)
        words += [f"--claim={claim}"] if claim.startswith("-") else ["--claim", claim]
        words += ["-n", format_lengths(result.n for result in results)]
    return shlex.join(words)


def _directory(run: Run) -> str:
    """The run directory as seen from here, or DIR when that would show where it lies on this machine."""
    if run.directory is None:
        return "DIR"
    folder = Path(run.directory).resolve()
    if not folder.is_relative_to(Path.cwd()):
        return "DIR"
    relative = folder.relative_to(Path.cwd()).as_posix()
    if plain(relative) != relative:
        return "DIR"
    return f"./{relative}" if relative.startswith("-") else relative
