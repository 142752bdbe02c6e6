"""Compiling: announced, outside the time limit, done once, and proof against a cache that is damaged or missing."""

import importlib.util
import resource
import sys
import time
from contextlib import contextmanager

import numba.core.caching
import pytest
from commands import started, verdicts

from smtcheck.jobs.process import Worker
from smtcheck.kernel import compiling


@pytest.fixture
def waits(monkeypatch):
    entered = []

    @contextmanager
    def recorded():
        entered.append(True)
        yield

    monkeypatch.setattr(compiling, "while_compiling", recorded)
    return entered


@pytest.fixture
def double(tmp_path, monkeypatch):
    """A function whose cache is under tmp_path."""
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    (tmp_path / "tiny.py").write_text("def double(x):\n    return 2 * x\n")
    spec = importlib.util.spec_from_file_location("tiny", tmp_path / "tiny.py")
    module = importlib.util.module_from_spec(spec)
    monkeypatch.setitem(sys.modules, "tiny", module)
    spec.loader.exec_module(module)
    return module.double


def test_only_the_first_use_compiles(double, waits):
    assert not compiling.Compiled(double).is_quick()
    assert not compiling.may_be_cached(double)
    assert compiling.Compiled(double)(4) == 8
    later = compiling.Compiled(double)
    assert later.is_quick()
    assert compiling.may_be_cached(double)
    assert (later(5), len(waits)) == (10, 1)


def test_a_sealed_cache_that_lacks_the_code_is_noticed(double, waits):
    assert (compiling.Compiled(double)(4), compiling.Compiled(double)(0.5), len(waits)) == (8, 1.0, 2)
    assert compiling.Compiled(double).is_quick()


@pytest.mark.parametrize("suffix", ["nbi", "nbc", "seal"])
@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:20] + bytes([data[20] ^ 1]) + data[21:]], ids=["empty", "one bit"]
)
def test_a_damaged_cache_is_replaced_unread(double, waits, tmp_path, suffix, damage):
    compiling.Compiled(double)(1)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    second = compiling.Compiled(double)
    assert (second(4), second.dispatcher.stats.cache_hits) == (8, {})
    assert (compiling.Compiled(double)(5), len(waits)) == (10, 2)


def test_a_cache_that_cannot_be_replaced_is_done_without(double, waits, tmp_path):
    compiling.Compiled(double)(1)
    (file,) = tmp_path.rglob("*.nbi")
    file.unlink()
    file.mkdir()
    assert compiling.Compiled(double)(4) == 8


def test_with_nowhere_to_keep_a_cache_it_compiles_all_the_same(double, waits, monkeypatch):
    def read_only(self):
        raise PermissionError

    base = numba.core.caching._CacheLocator
    monkeypatch.setattr(base, "ensure_cache_path", read_only)
    function = compiling.Compiled(double)
    assert not function.is_quick()
    assert (function(4), function.dispatcher.stats.cache_path, len(waits)) == (8, None, 1)


def test_compiling_is_announced_once(capsys):
    compiling.announce.cache_clear()
    for _ in range(2):
        with compiling.while_compiling():
            pass
    assert capsys.readouterr().err == compiling.NOTICE + "\n"


def compile_then_work(compiling_seconds, working_seconds):
    with compiling.while_compiling():
        time.sleep(compiling_seconds)
    time.sleep(working_seconds)
    return "done"


def test_a_workers_clock_stops_while_it_compiles_and_only_then():
    heard = []
    worker = Worker(on_compiling=lambda: heard.append(True))
    try:
        assert worker.call(compile_then_work, 0, 0, seconds=60) == "done"
        assert worker.call(compile_then_work, 1.5, 0, seconds=1) == "done"
        assert worker.call(compile_then_work, 0, 600, seconds=0.2).reason == "timeout after 0.2 s"
    finally:
        worker.stop()
    assert len(heard) >= 2


@pytest.mark.thorough
def test_a_proof_for_every_n_fits_in_a_gigabyte_of_address_space(tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (1_000_000 * 1024,) * 2)

    with started("check", "vt", "-n", "all", "--out", tmp_path / "run", preexec_fn=limit) as process:
        process.communicate()
    assert verdicts(tmp_path / "run") == {"all": "proved"}
