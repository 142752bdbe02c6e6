"""Seeded random codes, channels and steps, small enough for brute force."""

import json

from spec_samples import as_stored

SEQUENCES = {"r": "r[i-1] + (x[i] != x[i-1])", "a": "x[i+1] >= x[i]", "w": "1 + w[i-1] + w[i-2]", "b": "a[i-1] * x[i]"}
PLAIN_TERMS = ["x[i]", "i * x[i]", "i*(i+1)/2 * x[i]", "x[i] * i * (i+1) / 2", "i^3 * x[i] - i", "w[i] * x[i]"]
PLAIN_TERMS += ["(x[i] == 1) * (n - i)", "2^(60 + i) * x[i]", "(i + 1)^x[i]", "-(3^38) * i * x[i]"]
LOCAL_TERMS = ["i * a[i]", "i * ((x[i] - x[i+1]) % q)", "x[i] * x[i-2] * i", "i * b[i+1]", "max(x[i-1], x[i+2]) * i^2"]
OTHER_TERMS = ["r[i]", "binom(r[i], 2)", "i * r[i]^2", "x[i] * x[n+1-i]", "x[r[i]]", "(6 // x[i] if x[i] else 5) * i"]
OTHER_TERMS += ["sum(x[j] for j in 1..r[i])", "7^(20 * r[i])"]
MODULI = ["2", "3", "n", "n + 1", "2*n", "q*n + 1", "n^2", "2*n^2", "2^64", "2^70 + 1", None]
RANGES = ["1..n"] * 5 + ["0..n+1", "2..n-1", "n..n", "-1..n+3", "3..2"]
KINDS = ["deletions", "insertions", "substitutions", "transpositions", "asymmetric", "burst"]


def spec_text(checks=(), channels=({"deletions": 1},), claim=None, sequences=None, **top):
    """`checks` holds tables, or (term, modulus) pairs."""

    def table(head, values):
        return head + "".join(f"\n{key} = {json.dumps(value)}" for key, value in values.items() if value is not None)

    checks = [check if isinstance(check, dict) else {"term": check[0], "modulus": check[1]} for check in checks]
    return "\n".join(
        [
            table("format = 1", top),
            table("[sequence]", sequences or {}),
            *(table("[[check]]", {"name": f"C{k}"} | check) for k, check in enumerate(checks)),
            *(table("[[channel]]", channel) for channel in channels),
            table("[[claim]]", {"id": "main"} | (claim or {"list_size": 1})),
        ]
    )


def make_spec(*arguments, **options):
    return as_stored(spec_text(*arguments, **options))


def random_channel(random, errors=None):
    channel = {}
    for kind in random.choices(KINDS, k=errors or random.choice([1, 1, 2, 2, 2, 3])):
        channel[kind] = random.choice([2, 3]) if kind == "burst" else channel.get(kind, 0) + 1
    return channel


def random_spec(random, terms=PLAIN_TERMS + LOCAL_TERMS + OTHER_TERMS, words=130, **options):
    """A spec, and a length at which it has at most so many words."""
    q = random.choice([2, 2, 2, 2, 3, 4, 5])
    longest = max(n for n in range(2, 30) if q**n <= words)
    checks = [
        {"term": random.choice(terms), "modulus": random.choice(MODULI), "range": random.choice(RANGES)}
        for _ in range(random.choice([0, 1, 1, 2, 2, 3]))
    ]
    channels = [random_channel(random) for _ in range(random.choice([1, 1, 2, 3]))]
    chosen = {"channels": channels, "sequences": SEQUENCES, "alphabet": q, "exclude_constant": random.random() < 0.3}
    return make_spec(checks, **chosen | options), random.choice([longest, longest, random.randint(2, longest)])


def random_expression(random, depth, names):
    """Over the words x and z, and these integers. Some operations in it may have no value."""
    if depth == 0:
        name = random.choice(names)
        return random.choice([name, name, f"x[{name}]", f"z[{name}]", "n", "0", "1", "2", "x[1]", "127", "(n - 130)"])
    a, b, c = (random_expression(random, random.randrange(depth), names) for _ in range(3))
    loop = f"j{depth}"
    body = random_expression(random, depth - 1, [*names, loop])
    forms = [
        f"{a} {sign} {b}" for sign in ["+", "-", "*", "//", "%", "/", "<", "<=", "==", "!=", ">=", ">", "and", "or"]
    ]
    forms += [f"-{a}", f"not {a}", f"abs({a})", f"min({a}, {b})", f"max({a}, {b}, {c})", f"{a} if {b} else {c}"]
    forms += [f"{a} ^ min({b}, 9)", f"binom({a}, min({b}, 5))", f"{a} * 2^62 + {b}", f"{a} // (abs({b}) + 1)"]
    forms += [f"z[{a}]", f"r(x)[{a}]", f"{a} // {b} if {b} else {c}", f"{b} == 0 or {a} % {b}"]
    forms += [f"{fold}({body} for {loop} in {random.choice(names)}..n)" for fold in ("sum", "all", "any")]
    forms += [f"sum({body} for {loop} in 1..{a})", "agree(x, z)", "checksum(z, C0)", "codewords(x, z)", "x != z"]
    return f"({random.choice(forms)})"
