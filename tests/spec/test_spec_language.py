"""Reading rules, constraints, definitions and named symbols: what they mean, what is refused, and what is warned of."""

from itertools import product

import oracle
import pytest
from random_rules import toml
from spec_samples import refusal

from smtcheck.codes.channel import ball
from smtcheck.codes.checksums import residues
from smtcheck.codes.reach import limit_passed
from smtcheck.counting.redundancy import part_value
from smtcheck.errors import InputError
from smtcheck.jobs.probe import check_defined
from smtcheck.spec.extending.sameness import same_code
from smtcheck.spec.loader import load_spec, spec_from_text
from smtcheck.spec.lowering import lower_step
from smtcheck.spec.printing import expression_text
from smtcheck.spec.syntax import Apply, walk

PARTS = {
    "check": {"term": "i * x[i]", "modulus": "n + 1"},
    "channel": {"deletions": 1},
    "claim": {"id": "main", "list_size": 1},
}


def text(**parts):
    return "".join(f"{key} = {toml(value)}\n" for key, value in ({"format": 1} | PARTS | parts).items())


def ruled(rule, times=1, window=None, top=None, **more):
    return text(channel={"errors": [{"rule": rule, "times": times, **more}], **(window or {})}, **(top or {}))


def statement(written):
    return spec_from_text(written).claim("main").statement


@pytest.mark.parametrize("rule", ["a→ε", "a –> ", "a --> ∅", r"$a \\to \\varepsilon$", "a->"])
def test_spellings_of_a_rule(rule):
    assert spec_from_text(ruled(rule)).channels == spec_from_text(text()).channels


LETTERS = " ".join("abcdefghjklmoprs")
REFUSED = [
    (ruled("a b"), "one arrow"),
    (ruled("a -> b -> c"), "has 2"),
    (ruled(" -> "), "both sides"),
    (ruled("ab -> ba"), "`a b`"),
    (ruled("01 -> 10"), "`0 1`"),
    (ruled("2 -> 0"), "outside the alphabet 0..1"),
    (ruled("A -> B"), "lower-case letter"),
    (ruled("a => b"), "arrow is written ->"),
    (ruled("0 <-> 1"), "two rules"),
    (ruled("a -> a+1"), "no arithmetic"),
    (ruled("a -> a + 1"), "no arithmetic"),
    (ruled("a, b -> b, a"), "not by commas"),
    (ruled("0 -> 1, 1 -> 0"), "go in a list"),
    (ruled("a -> b where b > a"), "key of its own"),
    (ruled("a -> _"), "leave that side empty"),
    (ruled("a ... b -> b a"), "equally often"),
    (ruled("a " * 33 + "->"), "limit of 32"),
    (ruled([]), "list is empty"),
    (ruled(f"-> {LETTERS}", top={"alphabet": 4}), "limit of 100000"),
    (ruled(f"{LETTERS} -> {LETTERS[::-1]}"), "20000 states"),
    *((ruled("a -> ", times), '"0..2"') for times in ("0-2", "2..1", "1..", "<=2", "at most 2", "*", -1)),
    (ruled("a -> ", "n"), "cannot depend on n"),
    (ruled("a -> ", 9), "limit of 8"),
    (ruled("a -> ", 0), "no errors"),
    (ruled("a -> b", where="c > a"), "c is not a letter"),
    (ruled("a -> b", where="x[i] == 1"), "own letters"),
    (ruled("i -> b", where="b > i"), "rename the letter"),
    (ruled("a -> b", where="b > a", top={"let": {"a": 1}}), "rename the letter"),
    (ruled("a -> ", window={"located": True}), "needs `within`"),
    (ruled("a -> ", window={"within": "P - 1"}, top={"let": {"P": 1}}), "at least one symbol"),
    (ruled("a -> ", window={"within": "x[1]"}), "cannot mention x"),
    (ruled("a -> ", window={"deletions": 1}), "one more rule"),
    (text(channel={"errors": [{"rule": "a -> "}]}), "needs `times`"),
    (text(channel={"rule": "a -> ", "times": 1}), "list of errors"),
    (text(channel={"errors": ["a -> "]}), "with its count"),
    (text(channel={"erasures": 1}), "a -> ?"),
    (text(channel={"deletions": "t"}, let={"t": 9}), "from 0 to 8"),
    (text(require="x[i] == 0"), "cannot mention i"),
    (text(require="W < 3", let={"W": "wt(x)"}), "as in f(x)"),
    (text(require="x"), "a number is needed"),
    (text(defined_for="x[1] == 0"), "cannot mention x"),
    (text(let={"require": ["x[1] == 0"]}), "top of the file"),
    (text(let={"T": [[0, 1], [1]]}), "another size"),
    (text(let={"A": "B", "B": 1}), "not defined yet"),
    (text(check={"value": "wt(x)", "term": "x[i]"}), "not both"),
    (text(check={"term": "x[i]", "modulus": "ceil(log(n))"}), "only logarithm is log2"),
    (text(check={"term": "x[i]", "modulus": "next_prime(10^14)"}), "limit"),
    (text(check={"term": "x_i ⊕ 1"}, let={'"xor(a, b)"': "a + b"}), "your own xor"),
    (text(symbols="AAC"), "twice"),
    (text(symbols="A C"), "one plain letter"),
    (text(symbols="ACGT", alphabet=2), "names 4 symbols"),
    (text(symbols="ACGT", require='x != \\"ACGU\\"'), "the names ACGT"),
    (text(symbols="ACGT", require="x[1] != T", let={"T": [0, 1]}), "write 3"),
    (text(claim={"id": "main", "reads": 2, "detects": True}), "exactly one of"),
]


@pytest.mark.parametrize(("written", "cause"), REFUSED, ids=[f"{at}" for at in range(len(REFUSED))])
def test_what_is_malformed_is_refused_with_its_place_and_cause(written, cause):
    message = refusal(written)
    assert message.startswith("spec.toml:")
    assert cause in message


WARNED = [
    (ruled("a b -> a b"), "changes nothing"),
    (ruled("a -> b", where="a == b"), "only where the rule changes nothing"),
    *(
        (ruled("a -> b", where=where), "never to hold")
        for where in ("b == a + 2", "i == 0", "i > n", "a < b and b < a")
    ),
    (ruled("a -> b", where="i % 2"), "counts as true"),
    (ruled("? -> 0"), "no earlier rule"),
    (ruled("a b c -> ", window={"within": 2}), "never acts in a window of 2"),
    (text(channel={"deletions": 3, "within": 2}), "nothing is received"),
    (text(channel={"deletions": 1, "within": 2, "located": True}, claim={"id": "d", "detects": True}), "`detects`"),
    (ruled("a b -> b a", top={"symbols": "acgt"}), "stands for that symbol alone"),
    (ruled("a -> ", top={"symbols": "acgt"}), "stands for that symbol alone"),
    (text(check={"value": "n + 1"}), "never reads x"),
    (text(check={"term": "wt(x)", "modulus": 2}), "as `value`"),
    *((text(check=PARTS["check"] | {"residue": r}), "a residue runs") for r in (-1, "n + 1", "n + 2")),
    (text(check={"term": "x[i]", "modulus": "P", "residue": 4}, let={"P": 4}), "a residue runs"),
    (text(symbols="1234", require="x[1] == 1"), "has the number 0"),
    (text(require="n > 3"), "never reads x"),
    (text(require="wt(x)"), "counts as true"),
    (text(require="x[0] == 0"), "outside the word"),
    (text(defined_for="P > 3", let={"P": 4}), "never reads n"),
    (text(let={"defined_for": "n > 3"}), "only defines a name"),
    (text(sequence={"require": "x[1] == 0"}), "only defines a name"),
]


@pytest.mark.parametrize(("written", "cause"), WARNED, ids=[f"{at}" for at in range(len(WARNED))])
def test_a_likely_slip_earns_one_warning(written, cause):
    (warning,) = spec_from_text(written).warnings
    assert warning.startswith("spec.toml:")
    assert cause in warning


@pytest.mark.parametrize(
    "written",
    [
        ruled("c -> t", top={"symbols": "acgt"}),
        *(ruled("a -> b", where=where) for where in ("i == 100", "n == 64 and i == n - 40", "2 * i == n")),
        ruled(" -> a", where="i == n + 1"),
        text(check={"value": "wt(x)", "modulus": 2, "residue": "n"}),
        text(require="not strict or x[1] == 0", let={"strict": 1}),
        text(check={"term": "x[i]", "modulus": "within"}, let={"within": 3}),
    ],
)
def test_a_correct_idiom_earns_none(written):
    assert spec_from_text(written).warnings == ()


def test_definitions_are_seen_everywhere():
    def written(two, table, **let):
        errors = [{"rule": "a -> b", "where": f"b != {table}", "times": f"0..{two}"}]
        step = {"id": "step", "integers": {"k": f"0..{two}"}, "show": f"k < {two}"}
        return text(
            defined_for=f"n % {two} == 0",
            require=f"longest_run(x) <= {two}",
            sequence={"s": f"x[i] * {two}"},
            check={"term": "i * s[i]", "range": f"{two}..n", "modulus": f"{two} + 1", "residue": two},
            channel=[{"errors": errors, "within": two}, {"deletions": two}],
            claim=[{"id": "main", "list_size": two, "reads": two}, step],
            let=let,
        )

    named, plain = spec_from_text(written("t", "T[a]", t=2, T=[0, 1])), spec_from_text(written(2, "a"))
    assert same_code(named.code, plain.code)
    assert [(c.statement.size, c.statement.reads) for c in named.claims[:1]] == [(2, 2)]
    for word in product((0, 1), repeat=4):
        assert ball(word, named.channels, named.code) == ball(word, plain.channels, plain.code)
    assert not oracle.holds(named.claim("step").statement, 2)


def test_a_redundancy_may_use_definitions():
    let = {"L": "log2(n)", '"f(a, L)"': "a*L + 1", "T": [1, 5], "P": "ceil(L) + T[1]"}
    claimed = statement(text(let=let, claim={"id": "main", "redundancy": "f(L, 3) + P"}))
    assert part_value(claimed, claimed.bits.tree, 16).rational == 13 + 9


def test_names_of_symbols_in_expressions():
    step = {"id": "step", "words": "w", "positions": "A", "given": 'w == \\"GT\\"', "show": "w[A] == G or w[A] == T"}
    spec = spec_from_text(text(symbols="ACGT", check={"term": "x[i] == G or x[i] == C"}, claim=step))
    assert residues(spec.code, (0, 1, 2, 3, 2)) == (3,)
    assert oracle.holds(spec.claim("step").statement, 2)
    assert expression_text(spec.claim("step").statement.premises[0].tree) == 'w == "GT"'


@pytest.mark.parametrize(
    "name", ["floor", "ceil", "log2", "xor", "next_prime", "longest_run", "rule", "residue", "symbols"]
)
def test_a_name_of_ones_own_hides_a_newer_meaning(name):
    step = {"id": "main", "words": "x", "let": {f'"{name}(a)"': "a + 7"}, "show": f"{name}(n) == n + 7"}
    for written in (
        text(claim=step),
        text(let=step["let"], claim=step | {"let": {}}),
        text(let={name: 7}, claim={"id": "main", "show": f"{name}(n + 1) == 7*n + 7"}),
        text(sequence={name: "7"}, claim={"id": "main", "words": "x", "show": f"{name}(x)[1] == 7"}),
    ):
        assert oracle.holds(statement(written), 2)
        assert not any(isinstance(node, Apply) for node in walk(lower_step(statement(written)).conditions[0]))


@pytest.mark.parametrize(
    "written",
    [
        text(require="x[n/2] == 0"),
        text(check=PARTS["check"] | {"residue": "n/2"}),
        text(check={"term": "x[i]", "modulus": "log2(n)"}),
        text(check={"term": "T[i] * x[i]"}, let={"T": [0, 1, 2]}),
        ruled("a -> ", window={"within": "n - 5"}),
        ruled("a -> ", where="i < n/2"),
    ],
)
def test_the_probe_finds_a_fault(written):
    with pytest.raises(InputError, match="n = 5"):
        check_defined(statement(written), 5)


def test_the_probe_asks_nothing_of_words_that_are_left_out():
    assert check_defined(statement(text(require="x[1] == 1", check={"term": "x[i] // x[1]"})), 5) is None


@pytest.mark.parametrize(
    ("written", "passes"),
    [
        (text(require="all(x[i] < 2 for i in 1..n^2)"), True),
        (text(check={"term": "x[i]", "residue": "2^(n^2)"}), True),
        (text(check={"term": "x[i]", "modulus": "next_prime(n^4)"}), True),
        (ruled("a -> ", where="2^(i*n) > a"), True),
        (ruled("a -> ", window={"within": "2^(n^2)"}), True),
        (text(require="longest_run(x) <= 100", check={"term": "xor(i, x[i])", "modulus": "next_prime(n)"}), False),
    ],
)
def test_limits_are_seen_in_every_formula(written, passes):
    assert any(limit_passed(statement(written), n) for n in (2, 4096)) == passes


PAPER = {
    "title": "Paper",
    "let": {"P": 4, "W": 3, "T": [0, 1], "unused": 1},
    "require": ["x[1] == 0", "longest_run(x) <= P"],
    "defined_for": "n > 3",
    "check": {"term": "i * T[x[i]]", "modulus": "P", "residue": 0},
    "channel": {"errors": [{"rule": "a -> b", "where": "b > a", "times": 1}], "within": "W", "located": True},
}


def channel(**changes):
    return {"channel": PAPER["channel"] | {"errors": [PAPER["channel"]["errors"][0] | changes]}}


@pytest.mark.parametrize(
    ("change", "is_same"),
    [
        *(({"let": let}, False) for let in ({"P": 5}, {"W": 2}, {"T": [1, 0]})),
        *((change, False) for change in ({"require": []}, {"require": "x[1] == 0"}, {"defined_for": "n > 4"})),
        ({"check": PAPER["check"] | {"residue": 1}}, False),
        ({"channel": PAPER["channel"] | {"located": False}}, False),
        *((channel(**change), False) for change in ({"where": "b < a"}, {"times": 2}, {"rule": "b -> a"})),
        (channel(rule="u -> v", where="v > u"), True),
        ({"check": {"value": "sum(j * T[x[j]] for j in 1..n)", "modulus": 4, "residue": 0}}, True),
        *((change, True) for change in ({"let": {"unused": 2, "P": "2 + 2"}}, {"symbols": "AB"})),
        ({"require": PAPER["require"][::-1]}, True),
    ],
)
def test_whether_an_extension_is_the_papers_code(tmp_path, change, is_same):
    (tmp_path / "paper.toml").write_text(text(**PAPER))
    values = {"format": 1, "extends": "paper.toml", **change}
    (tmp_path / "mine.toml").write_text("".join(f"{key} = {toml(value)}\n" for key, value in values.items()))
    assert load_spec(tmp_path / "mine.toml").title == "Paper" * is_same
