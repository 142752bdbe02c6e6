"""Run `discover`: this process searches, while workers prove what it proposes and can be stopped at any moment."""

import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from time import monotonic

from smtcheck.codes.words import word_text
from smtcheck.errors import InputError
from smtcheck.jobs.plan import DISCOVERY_SECONDS, Options, Question
from smtcheck.jobs.process import TICK_SECONDS, Worker, wait_for
from smtcheck.jobs.runner import probe
from smtcheck.jobs.worker import Failure
from smtcheck.solvers.discovery.attempt import Rejected, attempt
from smtcheck.solvers.discovery.families import Design, cost_of, design_text
from smtcheck.solvers.discovery.outcome import Discovered, redundancy_text
from smtcheck.solvers.discovery.search import Search
from smtcheck.solvers.invariant.engine import THOROUGH
from smtcheck.spec.model import Claim, ListBound, Spec

Progress = Callable[[str], None]
_MEGABYTES = 1_500  # for each worker
_MOST_WORKERS, _MOST_EFFORT = 8, 1_000
_PATIENCE = 5  # seconds for an automaton, once some code is in hand
_SILENCE = 10  # seconds between reports


def discover(spec: Spec, seconds: float, jobs: int | None, progress: Progress) -> Discovered:
    if type(seconds) not in (int, float) or not seconds > 0:
        raise InputError(f"the time to search must be a positive number of seconds, not {seconds!r}")
    claims, cores = _claims(spec), min(Options(jobs=jobs).cores, _MOST_WORKERS)
    probe([Question(claim, "all") for claim in claims])
    with ExitStack() as stack:
        scratch = stack.enter_context(tempfile.TemporaryDirectory(prefix="smtcheck-"))
        workers = [Worker(_MEGABYTES) for _ in range(cores)]
        for worker in workers:
            stack.callback(worker.stop)
        run = _Run(spec, claims, workers, scratch, seconds, progress)
        try:
            workers[0].start()
            ended = run.search()
        except KeyboardInterrupt:
            ended = "interrupted"
    return run.outcome(ended)


def _claims(spec: Spec) -> list[Claim]:
    """Those that are expected to hold. If there are none, the spec is of a broken code that is to be repaired."""
    claims = [claim for claim in spec.claims if isinstance(claim.statement, ListBound)]
    if not claims:
        raise InputError(f"{spec.name}: discover needs a [[channel]], and a [[claim]] with list_size, reads or detects")
    return [claim for claim in claims if claim.expect == "proved"] or claims


class _Run:
    def __init__(
        self, spec: Spec, claims: list[Claim], workers: list[Worker], scratch: str, seconds: float, progress: Progress
    ) -> None:
        self._spec, self._claims, self._workers, self._scratch = spec, claims, workers, scratch
        self._started, self._deadline, self._progress = monotonic(), monotonic() + seconds, progress
        self._effort = min(max(seconds / DISCOVERY_SECONDS, 1), _MOST_EFFORT)
        self._search = Search(claims, self._effort)
        self._pending: dict[Worker, Design] = {}
        self._best: Discovered | None = None
        self._best_cost: int | None = None
        self._last_reason = ""

    def search(self) -> str:
        """Returns why it ended. It takes each proof under way to succeed, and meanwhile looks for a cheaper design."""
        polled = shown = monotonic()
        while (now := monotonic()) < self._deadline:
            idle = [worker for worker in self._workers if worker not in self._pending]
            costs = [cost_of(design) for design in self._pending.values()] + [self._best_cost]
            found = bool(idle) and self._search.step(min((cost for cost in costs if cost is not None), default=None))
            if isinstance(found, tuple):
                self._submit(idle[0], found)
            elif not found and not self._pending:
                return "finished"
            elif not found:
                wait_for(self._pending)
            if not found or now > polled + TICK_SECONDS / 4:
                polled = now
                self._poll()
            if now > shown + _SILENCE:
                shown = now
                best = f"the best so far is {redundancy_text(self._best)}" if self._best else "no code so far"
                self._say(f"{'searching ' + self._search.stage if found else 'proving'}; {best}")
        return "time"

    def _say(self, text: str) -> None:
        self._progress(f"{monotonic() - self._started:5.1f} s  {text}")

    def _submit(self, worker: Worker, design: Design) -> None:
        self._say(f"trying {design_text(design)}")
        patience = THOROUGH if self._best is None else _PATIENCE * self._effort
        self._pending[worker], left = design, self._deadline - monotonic()
        worker.submit(attempt, self._spec, self._claims, design, Path(self._scratch), left, patience, seconds=left + 1)

    def _poll(self) -> None:
        for worker in list(self._pending):
            if worker not in self._pending or (reply := worker.poll()) is None:
                continue
            design = self._pending.pop(worker)
            if isinstance(reply, Discovered):
                self._accept(design, reply)
            elif isinstance(reply, Failure) and reply.kind == "input":
                raise InputError(reply.reason)
            else:
                self._last_reason = reply.reason
                self._say(f"not proved with {design_text(design)}: {reply.reason.splitlines()[0]}")
                self._search.failed(design, reply.crowd if isinstance(reply, Rejected) else None)

    def _accept(self, design: Design, found: Discovered) -> None:
        self._best, self._best_cost = found, cost_of(design)
        self._say(f"proved for every n, with redundancy {redundancy_text(found)}")
        for worker, other in list(self._pending.items()):
            if cost_of(other) >= self._best_cost:
                worker.stop()
                del self._pending[worker]

    def outcome(self, ended: str) -> Discovered:
        found = self._best or self._nothing()
        return replace(found, ended=ended, seconds=round(monotonic() - self._started, 1))

    def _nothing(self) -> Discovered:
        last = (
            f" The last proof failed: {self._last_reason.splitlines()[0].removesuffix('.')}."
            if self._last_reason
            else ""
        )
        if (hardest := self._search.hardest()) is None:
            return Discovered(note=last.strip())
        words, is_separable = tuple(word_text(word, self._spec.code) for word in hardest[0]), hardest[1]
        note = "The channel can confuse the words below, and " + (
            "of all such words that the search met, they are the hardest to separate."
            if is_separable
            else "no check in the search is known to separate them."
        )
        return Discovered(unseparated=words, note=note + last)
