"""The command line: a thin layer over the Python API."""

import sys
from contextlib import nullcontext
from typing import NoReturn

from smtcheck.cli.output import forgiving, say
from smtcheck.errors import InputError
from smtcheck.jobs.process import worker_started_early
from smtcheck.jobs.worker import collect_garbage_rarely, describe


def main() -> NoReturn:
    sys.stdout, sys.stderr = forgiving(sys.stdout), forgiving(sys.stderr)
    try:
        try:
            collect_garbage_rarely()
            with worker_started_early() if sys.argv[1:2] == ["check"] else nullcontext():
                from smtcheck.cli.app import app

                app(prog_name="smtcheck")
        finally:
            sys.stdout.flush()
    except InputError as error:
        _fail(2, f"error: {error}")
    except KeyboardInterrupt:
        _fail(130, "interrupted")
    except MemoryError:
        _fail(3, "out of memory")
    except Exception as error:
        _fail(4, f"internal error: {describe(error)}")
    sys.exit(0)


def _fail(code: int, message: str) -> NoReturn:
    say(f"smtcheck: {message}")
    sys.exit(code)
