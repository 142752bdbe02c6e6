import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from commands import BROKEN_VT, VT, write

import smtcheck


def test_every_public_name_loads_and_no_other():
    assert all(callable(getattr(smtcheck, name)) for name in smtcheck.__all__)
    assert not hasattr(smtcheck, "check_observed")


def test_a_plain_script_needs_no_main_guard(tmp_path):
    script = "import smtcheck\nrun = smtcheck.check('vt', n=range(4, 6), jobs=1)\nprint(run.exit_code, run.directory)"
    done = subprocess.run([sys.executable, write(tmp_path / "s.py", script)], cwd=tmp_path, capture_output=True)
    assert (done.stdout, done.stderr) == (b"0 smtcheck-runs/vt-1\n", b"")


def test_threads_may_check_at_once_and_leave_no_process(tmp_path):
    specs = [smtcheck.load_spec(write(tmp_path / name, text)) for name, text in [("a.toml", VT), ("b.toml", BROKEN_VT)]]
    before = set(psutil.Process().children())
    with ThreadPoolExecutor() as threads:
        runs = list(threads.map(lambda spec: smtcheck.check(spec, n=4, out=tmp_path / spec.name), specs))
    assert [run.results[0].verdict for run in runs] == ["proved", "refuted"]
    assert [smtcheck.open_run(run.directory) for run in runs] == runs
    assert set(psutil.Process().children()) <= before


def test_assert_holds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    smtcheck.assert_holds("scn", "lemma1.i", n=4)
    assert not list(tmp_path.iterdir())
    with pytest.raises(AssertionError, match=r"(?s)single at n = 4 is refuted.*residue"):
        smtcheck.assert_holds(write(tmp_path / "broken.toml", BROKEN_VT), n=4)
    with pytest.raises(AssertionError, match=r"undecided.*timeout"):
        smtcheck.assert_holds("scn", "theorem1", n=30, engine="sat", timeout=0.05)


def test_size_decode_and_tighten(tmp_path):
    assert smtcheck.size("vt", 5).largest == 6
    assert smtcheck.decode("vt", "100", 4, [0]) == ["1001"]
    loose = write(tmp_path / "loose.toml", VT.replace("n + 1", "3 * n"))
    (saving,) = smtcheck.tighten(loose, n=5, seconds=5).savings
    assert (saving.verdict, saving.checks[0].after) == ("proved", "6")
    for bad in (lambda: smtcheck.size("vt", "5"), lambda: smtcheck.tighten(loose, seconds=0)):
        with pytest.raises(smtcheck.InputError):
            bad()


@pytest.mark.parametrize("options", [{"n": []}, {"n": 4.5}, {"n": True}, {"timeout": "1"}, {"jobs": 1.5}])
def test_bad_options_are_input_errors(tmp_path, options):
    with pytest.raises(smtcheck.InputError):
        smtcheck.check("vt", out=tmp_path, **options)


def test_a_channel_of_counts_still_shows_them():
    (channel,) = smtcheck.load_spec("scn").channels
    assert (channel.deletions, channel.substitutions, channel.burst, channel.growth) == (1, 1, 0, -1)
    assert not hasattr(smtcheck.load_spec("isbn").channels[0], "substitutions")
