"""The library is compiled once, and kept in pytest's cache until it or Coq changes."""

import fcntl
import hashlib
import shutil
import subprocess

import pytest

from smtcheck.coq import building
from smtcheck.coq.project import library


@pytest.fixture(scope="session")
def coq():
    """Its version."""
    if not building.is_installed():
        pytest.skip("needs Coq: apt-get install coq")
    return subprocess.run(["coqc", "--version"], capture_output=True, text=True, check=True).stdout


@pytest.fixture(scope="session")
def workshop(coq, request, tmp_path_factory):
    own, cache = tmp_path_factory.mktemp("coq"), getattr(request.config, "cache", None)
    kept = cache.mkdir("coq") if cache else tmp_path_factory.mktemp("library")
    digest, stamp = hashlib.sha256(repr((coq, library())).encode()).hexdigest(), kept / "digest"
    with (kept / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not stamp.exists() or stamp.read_text() != digest:
            stamp.unlink(missing_ok=True)
            shutil.rmtree(kept / "Library", ignore_errors=True)
            building.Workshop(kept).compile_library(library(), 1200)
            stamp.write_text(digest)
        shutil.copytree(kept / "Library", own / "Library")
    return building.Workshop(own)
