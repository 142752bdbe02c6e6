"""Have Coq compile a project, and say what the theorem rests on."""

import shutil
import subprocess
import time
from collections.abc import Iterable, Mapping
from pathlib import Path
from tempfile import mkdtemp

from smtcheck.coq.project import OWN_FILES, audit, library_for, write_files
from smtcheck.errors import EvidenceError, OutOfReachError

HOW_TO_INSTALL = (
    "Coq is not installed: there is no `coqc` on the PATH. Install version 8.16, with `apt-get install coq` on "
    "Debian 12 or with `opam install coq.8.16.1`"
)
_CLOSED = "Closed under the global context"


def is_installed() -> bool:
    return shutil.which("coqc") is not None


class Workshop:
    """A scratch folder for any number of theorems. A file of the library is compiled once, when one first needs it."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder.resolve()

    def compile_library(self, texts: Mapping[str, str], seconds: float) -> None:
        missing = {name: text for name, text in texts.items() if not (self._folder / f"{name}o").exists()}
        write_files(self._folder, missing)
        try:
            self._compile(self._folder, missing, [], time.monotonic() + seconds)
        except EvidenceError as cause:
            raise OutOfReachError(f"this Coq cannot compile the library, which is for 8.16: {cause}") from None

    def check(self, files: Mapping[str, str], theorem: str, seconds: float) -> Path:
        """Raise `EvidenceError` if Coq rejects the theorem, and `OutOfReachError` if it gives no answer."""
        deadline = time.monotonic() + seconds
        self.compile_library(library_for(files["Result.v"]), seconds)
        place = Path(mkdtemp(dir=self._folder))
        write_files(place, {**files, "Audit.v": audit(theorem)})
        said = self._compile(place, OWN_FILES, ["-Q", ".", "Smtcheck"], deadline)
        if said.strip() != _CLOSED:
            raise EvidenceError(f"the theorem rests on assumptions: {' '.join(said.split())[:300]}")
        return place

    def _compile(self, place: Path, names: Iterable[str], paths: list[str], deadline: float) -> str:
        """What Coq prints for the last file."""
        said = ""
        for name in names:
            command = ["coqc", "-q", "-Q", str(self._folder / "Library"), "Smtcheck.Library", *paths, name]
            try:
                seconds = max(0.0, deadline - time.monotonic())
                done = subprocess.run(command, cwd=place, capture_output=True, timeout=seconds, check=False)
            except subprocess.TimeoutExpired:
                raise OutOfReachError("Coq ran out of time; raise --timeout") from None
            except OSError as cause:
                raise OutOfReachError(f"coqc cannot be started: {cause.strerror}") from None
            said, complaint = (
                done.stdout.decode(errors="replace"),
                " ".join(done.stderr.decode(errors="replace").split()),
            )
            if done.returncode < 0 or "Out of memory" in complaint or "Stack overflow" in complaint:
                raise OutOfReachError(f"Coq was stopped, or ran out of memory, in {name}")
            if done.returncode:
                raise EvidenceError(f"Coq rejects {name}: {complaint[:300]}")
        return said
