import os
import subprocess
import sys

from commands import BROKEN_VT, VT, write

ZERO_BASED = VT.replace('term = "i * x[i]"', 'term = "(i + 1) * x[i]"\nrange = "0..n-1"')


def run_pytest(folder, *arguments):
    """With this plugin alone, found by its entry point."""
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTEST_ADDOPTS": ""}
    command = [sys.executable, "-m", "pytest", "-p", "smtcheck", "-v", *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def test_each_claim_and_length_is_a_test(tmp_path):
    write(tmp_path / "good.toml", VT)
    write(tmp_path / "bad.toml", BROKEN_VT.replace("4..5", "4"))
    write(tmp_path / "stale.toml", VT.replace("4..5", "4") + 'expect = "refuted"\n')
    write(tmp_path / "child.toml", 'format = 1\nextends = "good.toml"\n')
    (tmp_path / "wide.toml").write_text(VT, encoding="utf-16")
    write(tmp_path / "pytest.ini", "[pytest]\nsmtcheck_file_lengths = wi*.toml = 3,all\n")
    done = run_pytest(tmp_path)
    assert done.returncode == 1
    assert "wide.toml::single[all] PASSED" in done.stdout
    assert "good.toml::single[5] PASSED" in done.stdout
    assert "2 failed, 6 passed" in done.stdout
    assert "single at n = 4 is refuted" in done.stdout
    assert "common residue" in done.stdout
    assert "expects it to be refuted" in done.stdout


def test_options_override_the_ini_file_and_undecided_fails(tmp_path):
    write(tmp_path / "pytest.ini", "[pytest]\nsmtcheck_lengths = 3\nsmtcheck_engine = sat\nsmtcheck_timeout = 0.0001\n")
    write(tmp_path / "good.toml", VT)
    done = run_pytest(tmp_path, "--smtcheck-lengths", "9")
    assert done.returncode == 1
    assert "single at n = 9 is undecided (unknown): timeout" in done.stdout
    assert "1 failed in" in done.stdout


def test_a_broken_spec_is_a_collection_error(tmp_path):
    write(tmp_path / "syntax.toml", VT + "[[claim")
    write(tmp_path / "misspelt.toml", VT.replace("deletions", "deletion"))
    write(tmp_path / "unnumbered.toml", VT.replace("format", "fromat"))
    write(tmp_path / "plural.toml", VT.replace("[[claim]]", "[[claims]]"))
    done = run_pytest(tmp_path)
    assert done.returncode == 2
    assert "4 errors" in done.stdout
    assert "Traceback" not in done.stdout


def test_other_toml_is_ignored_and_costs_no_imports(tmp_path):
    write(tmp_path / "pyproject.toml", "[project]\nname = 'theirs'\n")
    write(tmp_path / "settings.toml", "format = 1\n[[check]]\nname = 'disk'\n")
    write(tmp_path / "insurance.toml", "[[claim]]\nid = 'roof'\n")
    write(tmp_path / "lint.toml", "extends = 'base.toml'\nformat = 'json'\n")
    (tmp_path / "garbage.toml").write_bytes(bytes(range(256)))
    write(tmp_path / "run" / "spec.toml", BROKEN_VT)
    write(tmp_path / "run" / "smtcheck-run.json", "{}")
    loaded = "{name for name in sys.modules if name.startswith('smtcheck.')}"
    write(tmp_path / "test_theirs.py", f"import sys\ndef test(): assert {loaded} == {{'smtcheck.pytest_plugin'}}")
    done = run_pytest(tmp_path)
    assert done.returncode == 0
    assert " 1 passed in" in done.stdout


def test_warnings_are_shown_once_and_fail_nothing(tmp_path):
    write(tmp_path / "slip.toml", ZERO_BASED + 'expect = "refuted"\n')
    done = run_pytest(tmp_path, "-W", "error")
    assert done.returncode == 0
    assert "2 passed" in done.stdout
    assert done.stdout.count("smtcheck: warning: ") == 1
