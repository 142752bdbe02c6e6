"""A SAT/SMT proof checker for error-correcting codes.

The names in `__all__` are the public interface. They load on first use, so that workers and pytest start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "Discovered",
    "EvidenceError",
    "InputError",
    "OutOfReachError",
    "ProofSize",
    "Recheck",
    "Result",
    "Run",
    "Sizes",
    "Spec",
    "Tightened",
    "Verification",
    "Witness",
    "assert_holds",
    "check",
    "decode",
    "discover",
    "explain",
    "export",
    "load_spec",
    "open_run",
    "render_report",
    "size",
    "tighten",
    "verify",
    "verify_proof",
]

if TYPE_CHECKING:
    from smtcheck.api import (
        assert_holds,
        check,
        decode,
        discover,
        explain,
        export,
        load_spec,
        open_run,
        render_report,
        size,
        tighten,
        verify,
        verify_proof,
    )
    from smtcheck.counting.sizes import Sizes
    from smtcheck.errors import EvidenceError, InputError, OutOfReachError
    from smtcheck.jobs.verification import Recheck, Verification
    from smtcheck.kernel.lrat import ProofSize
    from smtcheck.results import Result, Run, Witness
    from smtcheck.solvers.discovery.outcome import Discovered
    from smtcheck.solvers.tightening import Tightened
    from smtcheck.spec.model import Spec
else:
    _HOMES = {
        "Discovered": "solvers.discovery.outcome",
        "EvidenceError": "errors",
        "InputError": "errors",
        "OutOfReachError": "errors",
        "ProofSize": "kernel.lrat",
        "Recheck": "jobs.verification",
        "Result": "results",
        "Run": "results",
        "Sizes": "counting.sizes",
        "Spec": "spec.model",
        "Tightened": "solvers.tightening",
        "Verification": "jobs.verification",
        "Witness": "results",
    }

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'api')}"), name)

    def __dir__():
        return sorted({*globals(), *__all__})
