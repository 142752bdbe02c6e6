"""Turn a Python function into machine code with Numba, and keep that code on disk for later commands.

Compiling takes seconds, so it is announced, and processes that want the same function wait for one of them to do it.
Numba runs whatever its cache holds. So a hash of the cached files, the seal, lies beside them, and files that do not
match their seal are deleted unread. Where no folder can be written, each process compiles for itself.
"""

import fcntl
import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any

NOTICE = "smtcheck: compiling its inner loops to machine code; this takes some seconds, outside any time limit"
_PYTHON = f"py{sys.version_info.major}{sys.version_info.minor}"  # as in the names of Numba's files
_ONE_AT_A_TIME = Lock()


@cache
def announce() -> None:
    """Say once that there will be a wait."""
    with suppress(OSError):
        print(NOTICE, file=sys.stderr, flush=True)


@contextmanager
def _announced() -> Iterator[None]:
    announce()
    yield


# Entered for as long as this process compiles or waits for another to. A worker replaces it, to tell its parent.
while_compiling = _announced


class Compiled:
    """A function that is compiled, or loaded from the cache, when it is first called."""

    def __init__(self, function: Callable[..., Any], **options: object) -> None:
        import numba

        self._function, self._ready = function, False
        self._uncached = numba.njit(**options)(function)
        try:
            self.dispatcher = numba.njit(cache=True, **options)(function)
        except (RuntimeError, OSError):  # no folder can be written
            self.dispatcher = self._uncached

    def __call__(self, *arguments: object) -> Any:
        if not self._ready:
            import numba

            with _ONE_AT_A_TIME:
                if not self._ready:
                    self._prepare(tuple(map(numba.typeof, arguments)))
                    self._ready = True
        return self.dispatcher(*arguments)

    def is_quick(self) -> bool:
        """Whether a call can start without compiling."""
        return self._ready or (self.dispatcher is not self._uncached and self._is_sealed())

    def _prepare(self, types: tuple[object, ...]) -> None:
        if self.dispatcher is not self._uncached:
            try:
                return self._prepare_with_cache(types)
            except OSError:  # a full disk, or files that belong to someone else
                if self.dispatcher.signatures:
                    return None
                self.dispatcher = self._uncached
        with while_compiling():
            self.dispatcher.compile(types)
        return None

    def _prepare_with_cache(self, types: tuple[object, ...]) -> None:
        if self._is_sealed():
            with _noticing_compilation():  # the cache may be another processor's
                self.dispatcher.compile(types)
            if self.dispatcher.stats.cache_misses:
                self._seal.write_bytes(self._digest())
            return
        with while_compiling(), _locked(self._seal.parent):
            if not self._is_sealed():
                for file in self._files():
                    file.unlink()
            self.dispatcher.compile(types)
            self._seal.write_bytes(self._digest())

    @property
    def _seal(self) -> Path:
        return Path(self.dispatcher.stats.cache_path, f"{_name(self._function)}.{_PYTHON}.seal")

    def _files(self) -> list[Path]:
        return sorted(self._seal.parent.glob(f"{_name(self._function)}-*.{_PYTHON}*.nb[ic]"))

    def _digest(self) -> bytes:
        """It covers what makes Numba discard a cache too, so that a sealed cache is nearly always a usable one."""
        import numba

        source = Path(self._function.__code__.co_filename).stat()
        digest = hashlib.sha256(f"{numba.__version__} {source.st_mtime} {source.st_size}".encode())
        for file in self._files():
            digest.update(hashlib.sha256(file.read_bytes()).digest())
        return digest.digest()

    def _is_sealed(self) -> bool:
        try:
            return self._seal.read_bytes() == self._digest()
        except OSError:
            return False


def may_be_cached(function: Callable[..., Any]) -> bool:
    """False only if the function is certainly not cached. This is known without the cost of loading Numba."""
    folder = Path(function.__code__.co_filename).with_name("__pycache__")
    is_elsewhere = os.environ.get("NUMBA_CACHE_DIR") or not os.access(folder, os.W_OK)
    return bool(is_elsewhere) or (folder / f"{_name(function)}.{_PYTHON}.seal").exists()


def _name(function: Callable[..., Any]) -> str:
    return f"{Path(function.__code__.co_filename).stem}.{function.__name__}"


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # on a file system without locks, several processes may do the same work
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


@contextmanager
def _noticing_compilation() -> Iterator[None]:
    """Enter `while_compiling` only if Numba does start to compile."""
    from numba.core import event

    class Listener(event.Listener):  # type: ignore[misc]
        started = False

        def on_start(self, _: object) -> None:
            if not self.started:
                self.started = True
                stack.enter_context(while_compiling())

        def on_end(self, _: object) -> None:
            pass

    with ExitStack() as stack, event.install_listener("numba:compile", Listener()):
        yield
