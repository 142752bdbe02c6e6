"""CaDiCaL, writing its proofs as binary LRAT.

python-sat offers only DRAT, which takes as long to check as to find. CaDiCaL can write LRAT itself, but only through
python-sat's private calls. They are all in this module, and pyproject.toml bounds the version.
"""

import ctypes
import errno
import inspect
import os
import signal
import threading
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import Self

import pysolvers
from pysat.solvers import Cadical300

from smtcheck.allowance import check_time, time_left
from smtcheck.encoders.dimacs import Cnf, verbatim_dimacs
from smtcheck.solvers.evidence import draft_path, store

_CONFLICTS_PER_SECOND = 2_000  # a low rate, so that the clock is looked at before an allowance is far overrun
_LARGEST_BUDGET = 2**31 - 1
_TECHNIQUES = frozenset(inspect.signature(Cadical300.process).parameters) - {"self", "rounds", "freeze"}
_FULLY_BUFFERED = 0  # C's _IOFBF

_libc = ctypes.CDLL(None, use_errno=True)
_capsule_pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


@dataclass(frozen=True)
class Satisfied:
    true: frozenset[int]


@dataclass(frozen=True)
class Refuted:
    """The formula and its proof are `stem`.cnf and `stem`.lrat under the folder. Without a folder, `stem` is empty."""

    stem: str


def solve(
    cnf: Cnf, folder: Path | None, conflicts: int | None = None, options: Mapping[str, int] | None = None
) -> Satisfied | Refuted | None:
    """Decide the formula, or return None after `conflicts` conflicts. With no folder, no proof is written."""
    with Cadical(cnf, folder, options, assumable=()) as solver:
        return solver.solve(conflicts)


class Cadical:
    """One formula and one proof over several searches, each of which keeps what the earlier ones learnt.

    Clauses cannot be added later, since the proof could not justify them. To derive a lemma inside the proof, `probe`
    its negation. Use as a context manager: leaving it removes an unfinished proof.

    Only `assumable` variables (by default, all) may be probed. They are kept from elimination, because CaDiCaL would
    later restore their deleted clauses without a step in the proof. So name as few as will do.
    """

    def __init__(
        self,
        cnf: Cnf,
        folder: Path | None,
        options: Mapping[str, int] | None = None,
        assumable: Iterable[int] | None = None,
    ) -> None:
        self._variables = cnf.variables
        self._assumable = frozenset(range(1, cnf.variables + 1) if assumable is None else assumable)
        if not all(0 < variable <= cnf.variables for variable in self._assumable):
            raise ValueError(f"an assumable variable is outside 1..{cnf.variables}")
        self._formula = cnf.normal_form()
        self._folder = folder
        self._refuted: Refuted | None = None
        with ExitStack() as cleanup:
            self._proof = None
            if folder is not None:
                self._proof = _ProofFile(folder / "evidence")
                cleanup.callback(self._proof.close)
            self._solver = cleanup.enter_context(Cadical300())
            self._solver.configure({**(options or {}), "lrat": int(folder is not None)})
            if self._proof:
                self._proof.attach(self._solver)
            if self._assumable:
                # No rounds of preprocessing: this is python-sat's only way to freeze. It also sets these options.
                techniques = {name: value for name, value in (options or {}).items() if name in _TECHNIQUES}
                self._solver.process(rounds=0, freeze=sorted(self._assumable), **techniques)
            add_clause, handle = pysolvers.cadical300_add_cl, self._solver.cadical
            for clause in self._formula.clauses:
                add_clause(handle, clause)
            self._cleanup = cleanup.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._cleanup.close()

    def probe(self, assumptions: Iterable[int], conflicts: int | None = None) -> bool | None:
        """Can these literals all hold? None if the conflicts ran out. After True, `model` shows how."""
        literals, left = list(assumptions), inf if conflicts is None else conflicts
        while left > (part := max(0.2, time_left()) * _CONFLICTS_PER_SECOND):
            if (answer := self._search(literals, int(part))) is not None:
                return answer
            left -= int(part)
        return self._search(literals, None if left == inf else int(left))

    def _search(self, literals: list[int], conflicts: int | None) -> bool | None:
        check_time()
        if self._solver.cadical is None:
            raise ValueError("the solver is closed")
        if not all(abs(literal) in self._assumable for literal in literals):
            raise ValueError("an assumption is on a variable that is not assumable")
        self._solver.conf_budget(-1 if conflicts is None else min(max(conflicts, 1), _LARGEST_BUDGET))
        # python-sat's own SIGINT handler would override a worker's choice to leave Ctrl-C to its parent.
        interruptible = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        try:
            status = pysolvers.cadical300_solve_lim(self._solver.cadical, literals, int(interruptible))
        except pysolvers.error as error:
            if "interrupt" not in str(error):
                raise
            # Its handler jumps out of the search: the solver is unfit to free, and SIGINT is left blocked.
            self._solver.cadical = None
            signal.signal(signal.SIGINT, signal.default_int_handler)
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
            raise KeyboardInterrupt from None
        self._solver.status = None if status == 0 else bool(status > 0)
        if self._proof and status <= 0:  # a model stands even if the disk is full
            self._proof.flush()
        return None if status == 0 else bool(status > 0)

    def model(self) -> Satisfied:
        """The assignment that the last search found."""
        literals = self._solver.get_model()
        if literals is None:
            raise ValueError("the last search found no model")
        return Satisfied(frozenset(literal for literal in literals if 0 < literal <= self._variables))

    def solve(self, conflicts: int | None = None) -> Satisfied | Refuted | None:
        """Decide the formula itself. A refutation's files are in place on return."""
        if self._refuted is None:
            satisfiable = self.probe((), conflicts)
            if satisfiable is None:
                return None
            if satisfiable:
                return self.model()
            self._refuted = Refuted(self._publish())
        return self._refuted

    def _publish(self) -> str:
        if self._folder is None or self._proof is None:
            return ""
        stem = store(self._folder, verbatim_dimacs(self._formula), ".cnf")
        self._proof.path.replace(self._folder / f"{stem}.lrat")
        return stem


class _ProofFile:
    """The C stream that CaDiCaL writes to. Neither it nor python-sat reports a failed write, so libc is asked."""

    def __init__(self, directory: Path) -> None:
        directory.mkdir(parents=True, exist_ok=True)
        self.path = draft_path(directory)
        self._descriptor = os.open(self.path, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o666)
        self._stream = ctypes.c_void_p()
        self._buffer = ctypes.create_string_buffer(1 << 16)

    def attach(self, solver: Cadical300) -> None:
        # python-sat opens the stream on our descriptor and never closes it, so `close` does.
        solver.prfile = os.fdopen(self._descriptor, "r+b", buffering=0, closefd=False)
        capsule = pysolvers.cadical300_tracepr(solver.cadical, solver.prfile)
        self._stream = ctypes.c_void_p(_capsule_pointer(capsule, None))
        # A line-buffered stream would make a system call at every byte that happens to be a newline.
        _libc.setvbuf(self._stream, self._buffer, _FULLY_BUFFERED, ctypes.c_size_t(len(self._buffer)))

    def flush(self) -> None:
        """Raise OSError if any write so far has failed, even if there is room again now."""
        ctypes.set_errno(0)
        if _libc.fflush(self._stream) or _libc.ferror(self._stream):
            cause = ctypes.get_errno() or errno.ENOSPC
            raise OSError(cause, os.strerror(cause), str(self.path.parent))

    def close(self) -> None:
        if self._stream:
            _libc.fclose(self._stream)
        else:
            os.close(self._descriptor)
        self.path.unlink(missing_ok=True)
