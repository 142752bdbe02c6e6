"""Split a hard formula into cubes, and solve them in child processes.

The children are forked, so they share the formula and stay in the caller's process group. None outlives its parent.
"""

import ctypes
import os
import pickle
import selectors
import signal
import sys
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NoReturn

from smtcheck.encoders.cnf.cubes import outside_cubes, within_cube
from smtcheck.encoders.dimacs import Cnf
from smtcheck.errors import OutOfReachError
from smtcheck.results import Certificate
from smtcheck.solvers import cadical
from smtcheck.solvers.cadical import Refuted, Satisfied
from smtcheck.solvers.steering import steered

_CUBES_PER_CORE = 4  # cubes differ in hardness, so a core that finishes early should find another
_SLICE = 20_000  # conflicts between a child's looks at its parent
_PR_SET_PDEATHSIG = 1


def conquer(
    cnf: Cnf, lemmas: Sequence[int], splits: Sequence[int], folder: Path, cores: int
) -> Satisfied | Certificate:
    """A model, or the fields of a "cubes" certificate. The cubes are the sign patterns of the first `splits`."""
    chosen = splits[: (_CUBES_PER_CORE * cores - 1).bit_length()]
    cubes = [list(cube) for cube in product(*((-literal, literal) for literal in chosen))]
    jobs = [partial(_solve_cube, cnf, lemmas, cube, folder, os.getpid()) for cube in cubes]
    stems = {}
    with closing(_in_children(jobs, cores, folder)) as outcomes:
        for index, outcome in outcomes:
            if isinstance(outcome, Satisfied):
                return outcome
            stems[index] = outcome.stem
    cover = cadical.solve(outside_cubes(cnf.variables, cubes), folder)
    if not isinstance(cover, Refuted):
        raise AssertionError("the cubes do not cover every assignment")
    return {"cubes": [{"literals": cube, "stem": stems[k]} for k, cube in enumerate(cubes)], "cover": cover.stem}


def _solve_cube(cnf: Cnf, lemmas: Sequence[int], cube: list[int], folder: Path, parent: int) -> Satisfied | Refuted:
    with steered(within_cube(cnf, cube), lemmas, folder) as solver:
        while os.getppid() == parent:
            if (outcome := solver.solve(_SLICE)) is not None:
                return outcome
    raise OutOfReachError("the parent process has gone")


def _in_children(jobs: Sequence[Callable[[], Any]], cores: int, folder: Path) -> Generator[tuple[int, Any], None, None]:
    """Each job's index and answer, as they come. Closing the generator kills the children that still run."""
    waiting, parent = list(enumerate(jobs))[::-1], os.getpid()
    with selectors.DefaultSelector() as running:
        try:
            while waiting or running.get_map():
                while waiting and len(running.get_map()) < cores:
                    index, job = waiting.pop()
                    reader, writer = os.pipe()
                    if (pid := os.fork()) == 0:
                        _serve(job, writer, parent)
                    os.close(writer)
                    running.register(reader, selectors.EVENT_READ, (index, pid))
                key, _ = running.select()[0]
                with os.fdopen(key.fd, "rb", closefd=False) as pipe:
                    message = pipe.read()
                _reap(running, key, folder)
                yield key.data[0], _answer(message)
        finally:
            for key in list(running.get_map().values()):
                _reap(running, key, folder)


def _serve(job: Callable[[], Any], writer: int, parent: int) -> NoReturn:
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then kills its children
        if sys.platform == "linux":
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() == parent:
            try:
                answer = job()
            except Exception as error:
                answer = error
            with os.fdopen(writer, "wb") as pipe:
                pickle.dump(answer, pipe)
    finally:
        os._exit(0)


def _reap(running: selectors.BaseSelector, key: selectors.SelectorKey, folder: Path) -> None:
    _, pid = key.data
    running.unregister(key.fd)
    os.close(key.fd)
    os.kill(pid, signal.SIGKILL)
    os.waitpid(pid, 0)
    for draft in (folder / "evidence").glob(f".tmp-{pid}-*"):
        draft.unlink(missing_ok=True)


def _answer(message: bytes) -> Any:
    try:
        answer = pickle.loads(message)
    except (EOFError, pickle.UnpicklingError):
        raise OutOfReachError("the process that was solving a cube died") from None
    if isinstance(answer, Exception):
        raise answer
    return answer
