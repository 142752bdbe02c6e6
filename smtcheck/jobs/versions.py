"""The installed versions of smtcheck and its solvers, found without importing them."""

from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version


def versions() -> dict[str, str]:
    found = {"smtcheck": "uninstalled"}
    for package in ("smtcheck", "python-sat", "z3-solver", "oxidd", "numba"):
        with suppress(PackageNotFoundError):
            found[package] = version(package)
    return found
