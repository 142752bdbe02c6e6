"""Every malformed spec is refused with its file, line and cause."""

import pytest
from spec_samples import VT, changed, refusal, with_step

from smtcheck.errors import InputError
from smtcheck.jobs.probe import check_defined
from smtcheck.spec.loader import spec_from_text

TOWER = "9^9^9^9"


def term(text):
    return changed('"i * x[i]"', f"'{text}'")


def modulus(text):
    return changed('"n+1"', text)


def top(line):
    return changed('title = "VT"', line)


def sequences(lines, text=VT):
    return f"{text}[sequence]\n{lines}\n"


MALFORMED = {
    "empty": ("", 1, "`format` is missing"),
    "no format": (changed("format = 1", ""), 1, "`format` is missing"),
    "newer format with a new key": (changed("format = 1", "novel = 1\nformat = 2"), 2, "format 2 is newer"),
    "format as truth": (changed("format = 1", "format = true"), 1, "found true"),
    "misspelt channel key": (changed("deletions", "substitution"), 10, "did you mean 'substitutions'"),
    "misspelt table": (changed("[[channel]]", "[[channels]]"), 9, "did you mean 'channel'"),
    "capitals": (changed("modulus", "Modulus"), 7, "did you mean 'modulus'"),
    "synonym": (top("q = 4"), 2, "did you mean 'alphabet'"),
    "top key under a table": (VT + "alphabet = 4\n", 15, "above the first table"),
    "format under a table": (changed("format = 1", "") + "format = 1\n", 15, "above the first table"),
    "top key under sequence": (sequences("alphabet = 4"), 16, "above the first table"),
    "top key under let": (VT + '[let]\nlengths = "3"\n', 16, "above the first table"),
    "channel key under a claim": (VT + "insertions = 1\n", 15, "under [[channel]]"),
    "misspelt key under sequence": (sequences("substitution = 1"), 16, "found the number 1"),
    "misspelt key in a setting": (VT + '[setting.s]\ngivens = "1"\n', 16, "did you mean 'given'"),
    "truth for a count": (changed("deletions = 1", "deletions = true"), 10, "found true"),
    "number for a truth": (top("exclude_constant = 1"), 2, "true or false"),
    "quoted count": (changed("deletions = 1", 'deletions = "1"'), 10, "without quotes"),
    "negative count": (changed("deletions = 1", "deletions = -1"), 10, "0 to 8"),
    "fraction for a modulus": (modulus("4.5"), 7, "found the number 4.5"),
    "truth for a modulus": (modulus("true"), 7, "found true"),
    "date for a title": (top("title = 2024-01-02 03:04:05"), 2, "a date"),
    "alphabet of one": (top("alphabet = 1"), 2, "2 to 16"),
    "huge alphabet": (top("alphabet = 1000000"), 2, "2 to 16"),
    "list size zero": (changed("list_size = 1", "list_size = 0"), 14, "1 to 64"),
    "bad lengths": (top('lengths = "3-10"'), 2, "not a length"),
    "unknown expectation": (VT + 'expect = "true"\n', 15, '"proved" or "refuted"'),
    "no term": (changed('term = "i * x[i]"', ""), 4, "needs `term`"),
    "no id": (changed('id = "main"', ""), 12, "needs `id`"),
    "blank id": (changed('"main"', '" "'), 13, "printable"),
    "control character in id": (changed('"main"', r'"a\u001b[2J"'), 13, r"'a\x1b[2J'"),
    "unquoted expression": (modulus("2n"), 7, "in double quotes"),
    "unclosed quote": (modulus('"2n'), 7, "not closed"),
    "backslash": (modulus(r'"2\cdot n"'), 7, "backslash"),
    "markdown fence": (f"```toml\n{VT}```", 1, "Markdown fence"),
    "key twice": (changed("deletions = 1", "deletions = 1\ndeletions = 2"), 11, "twice"),
    "id twice": (VT + '[[claim]]\nid = "main"\nlist_size = 2\n', 16, "already used at spec.toml:12"),
    "check name twice": (VT + '[[check]]\nname = "C1"\nterm = "x[i]"\n', 15, "two checks"),
    "silent channel": (changed("deletions = 1", "deletions = 0"), 9, "no errors"),
    "no channel": (changed("[[channel]]\ndeletions = 1", "\n"), 14, "needs a [[channel]]"),
    "claim of no kind": (changed("list_size = 1", ""), 12, "has none"),
    "claim of two kinds": (VT + "query = true\n", 12, "list_size and query"),
    "premise on a list claim": (VT + 'given = "n > 5"\n', 15, "would ignore"),
    "first failure of a true claim": (VT + "first_failure = 5\n", 15, "refuted"),
    "first failure too early": (VT + 'first_failure = 3\nmin_length = 4\nexpect = "refuted"\n', 15, "below min_length"),
    "lengths all too short": (VT + 'lengths = "3..4"\nmin_length = 5\n', 15, "below min_length"),
    "unknown repair": (VT + 'repair = "mian"\n', 15, "did you mean 'main'"),
    "own repair": (VT + 'repair = "main"\n', 15, "its own repair"),
    "expectation on a query": (with_step('query = true\nexpect = "proved"'), 18, "neither answer"),
    "nothing to show": (with_step("show = []"), 17, "empty"),
    "empty expression": (term(""), 6, "found the end"),
    "python": (term('__import__("os")'), 6, "found '_'"),
    "undefined name": (term("j * x[i]"), 6, "'j' is not defined"),
    "word as a number": (term("i * x"), 6, "an index"),
    "step function in a check": (term("codewords(x)"), 6, "belongs in a step"),
    "residue of x": (modulus('2\nresidue = "x[1]"'), 8, "cannot mention x"),
    "modulus of i": (modulus('"i"'), 7, "cannot mention i"),
    "range of x": (changed('modulus = "n+1"', 'range = "1..n-x[1]"'), 7, "cannot mention x"),
    "residue of x through sequences": (
        sequences('a = "b[i]"\nb = "x[i]"', modulus('2\nresidue = "a[n]"')),
        8,
        "depends on x",
    ),
    "modulus zero": (modulus("0"), 7, "positive"),
    "sequence reads itself": (sequences('r = "r[i] + 1"'), 16, "not earlier"),
    "sequence reads ahead": (sequences('r = "r[2 + i - 1]"'), 16, "not earlier"),
    "sequences in a cycle": (sequences('a = "b[i]"\nb = "a[i]"'), 16, "cycle"),
    "unused sequence": (sequences('r = "y[i]"'), 16, "'y' is not defined"),
    "sequence named x": (sequences('x = "1"'), 16, "is the word"),
    "variable named n": (with_step('positions = ["n"]\nshow = "1"'), 17, "is the length"),
    "variable named by a keyword": (with_step('words = ["for"]\nshow = "1"'), 17, "a keyword"),
    "definition named by a built-in": (with_step('let."E(a)" = "a"\nshow = "1"'), 17, "built in"),
    "parameter named q": (with_step('let."f(q)" = "q"\nshow = "1"'), 17, "alphabet"),
    "parameter twice": (with_step('let."f(a, a)" = "a"\nshow = "1"'), 17, "one name"),
    "parameter that is no name": (with_step('let."f(1)" = "1"\nshow = "1"'), 17, "not a name"),
    "loop over n": (with_step('show = "all(n > 0 for n in 1..3)"'), 17, "is the length"),
    "loop hides a variable": (with_step('positions = "p"\nshow = "all(p > 0 for p in 1..n)"'), 18, "hides"),
    "declared twice": (with_step('words = [\n"x",\n"x"]\nshow = "1"'), 19, "already"),
    "definition hides a variable": (with_step('positions = "p"\nlet = { p = "1" }\nshow = "p"'), 18, "already"),
    "range of a variable": (
        with_step('positions = "p"\nintegers.a = "1..p"\nshow = "1"'),
        18,
        "only n, q and top-level",
    ),
    "recursive definition": (with_step('let."u[i]" = "u[i-1]"\nshow = "1"'), 17, "not itself"),
    "unused definition": (with_step('let."u[i]" = "z[i]"\nshow = "1"'), 17, "'z' is not defined"),
    "unused shared definition": (VT + '[let]\n"u[i]" = "z[i]"\n', 16, "'z' is not defined"),
    "unused setting": (VT + '[setting.s]\ngiven = "z > 0"\n', 16, "'z' is not defined"),
    "unread word of wrong type": (with_step('words = "x"\nlet.y = "word(x + 1 for i in 1..n)"\nshow = "1"'), 18, "num"),
    "second premise": (with_step('given = [\n  "1",  # fine\n  "z",\n]\nshow = "1"'), 19, "'z' is not defined"),
    "after a long string": (with_step('note = """\na = "b"\n[[c]]"""\nshow = "z"'), 20, "'z' is not defined"),
    "in a subtable": (with_step('show = "1"\n[claim.let]\np = "z"'), 19, "'z' is not defined"),
    "unknown check": (with_step('words = ["x", "y"]\nshow = "agree(x, y, C2)"'), 18, "name of a check (C1)"),
    "unknown setting": (with_step('setting = "piar"\nshow = "1"\n[setting.pair]'), 17, "did you mean 'pair'"),
    "settings in a cycle": (VT + '[setting.a]\nsetting = "b"\n[setting.b]\nsetting = "a"\n', 16, "cycle"),
    "covers nothing": (with_step('covers = "cases"'), 17, "no claim with a case"),
    "covers a claim without a case": (with_step('covers = "main"'), 17, "no `case`"),
    "covers another range": (
        with_step('covers = "c"\npositions = "p"\n[[claim]]\nid = "c.1"\nintegers.p = "0..1"\ncase = "p"\nshow = "1"'),
        17,
        "p in the case of 'c.1'",
    ),
    "covers another definition": (
        with_step(
            'covers = "c"\nlet = {a = "1", b = "a"}\n'
            '[[claim]]\nid = "c.1"\nlet = {a = "0", b = "a"}\ncase = "b"\nshow = "1"'
        ),
        17,
        "a in the case of 'c.1'",
    ),
    "tower in a term": (term(f"{TOWER} * x[i]"), 6, "limit"),
    "tower in a modulus": (modulus(f'"{TOWER}"'), 7, "limit"),
    "tower in a range": (changed('modulus = "n+1"', f'range = "1..{TOWER}"'), 7, "limit"),
    "tower in a dead branch": (term(f"x[i] if true else {TOWER}"), 6, "limit"),
    "tower in an unused definition": (VT + f'[let]\n"f(a)" = "{TOWER}"\n', 16, "limit"),
    "tower through a definition": (with_step('let."f(a)" = "a^a^a^a"\nshow = "f(9)"'), 18, "limit"),
    "tower of q": (modulus('"q^q^q^q^q^q"'), 7, "limit"),
    "huge exponent": (modulus('"n^9^9"'), 7, "limit"),
    "huge binomial": (modulus('"binom(10^9, 10^8)"'), 7, "limit"),
    "huge number": (modulus("9" * 5000), 7, "limit"),
    "long expression": (term("x[i] " + " " * 5000), 6, "limit"),
    "deep brackets": (term("(" * 500 + "1" + ")" * 500), 6, "limit"),
    "deep signs": (term("-" * 500 + "1"), 6, "limit"),
    "long sum": (term("+".join("1" * 500)), 6, "limit"),
    "doubling comparisons": (term("0<(" * 28 + "1" + ")<2" * 28), 6, "limit"),
    "doubling definitions": (
        with_step('show = "1"\nlet = {a0 = "n", ' + ", ".join(f'a{k + 1} = "a{k} + a{k}"' for k in range(60)) + "}"),
        18,
        "limit",
    ),
    "deep lists": (top("title = " + "[" * 5000), 2, "limit"),
    "deep keys": (top("a." * 5000 + "a = 1"), 2, "limit"),
    "long written word": (with_step(f"show = 'len(\"{'0' * 65}\")'"), 17, "limit"),
}


@pytest.mark.parametrize(("text", "line", "cause"), MALFORMED.values(), ids=MALFORMED)
def test_a_malformed_spec_is_refused(text, line, cause):
    message = refusal(text)
    assert message.startswith((f"spec.toml:{line} ", f"spec.toml:{line}:"))
    assert cause in message
    assert message.isprintable()


def test_settings_nest_to_a_limit_in_either_order():
    tables = [f'[setting.s{k}]\nsetting = "s{k + 1}"\n' for k in range(1500)] + ["[setting.s1500]\n"]
    assert "limit of 16" in refusal(VT + "".join(tables))
    assert "limit of 16" in refusal(VT + "".join(reversed(tables)))


@pytest.mark.parametrize(
    ("text", "n", "cause"),
    [
        (modulus('"n - 5"'), 5, r"spec.toml:7 \(modulus\).*positive.*n = 5"),
        (modulus('"n/2"'), 1023, "1023 / 2 is not a whole number"),
        (modulus('"n^n^n^n"'), 9, "limit"),
        (term("i/2 * x[i]"), 1024, r"spec.toml:6 \(term\).*i = 1"),
        (term("1 // x[i]"), 4, "division by zero"),
        (term("x[i] // (n - i)"), 1024, "i = 1024"),
        (changed('modulus = "n+1"', 'range = "1..n^3"', term("i * (1 - x[i])")), 64, "limit"),
        (sequences('r = "r[2*i - 1]"', term("r[i]")), 4, "not earlier"),
        (with_step('integers.a = "1..n/2"\nshow = "a"'), 3, "not a whole number"),
    ],
    ids=lambda value: value if isinstance(value, int) else "",
)
def test_the_probe_finds_a_missing_value(text, n, cause):
    statement = spec_from_text(text).claims[-1].statement
    with pytest.raises(InputError, match=cause):
        check_defined(statement, n)


@pytest.mark.parametrize(
    "text",
    [
        modulus('"n/2"'),
        term("1 // x[i] if x[i] else 0"),
        changed("format = 1", "format = 1\nexclude_constant = true", term("1 // sum(x[j] for j in 1..n)")),
        modulus('"sum(-1' + "".join(f" for {name} in 1..60" for name in "abcdefg") + ')"'),
    ],
    ids=["even length", "guarded", "only constant words fail", "too slow to probe"],
)
def test_the_probe_passes_what_it_cannot_fault(text):
    assert check_defined(spec_from_text(text).claims[0].statement, 6) is None
