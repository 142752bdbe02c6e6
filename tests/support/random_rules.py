"""Seeded random channels of rewrite rules, constraints and claims, small enough for brute force."""

from smtcheck.spec.loader import spec_from_text

COMMON_RULES = ["a -> ", " -> a", "a -> b", "a b -> b a", "a -> ?", "1 -> 0", "a -> a a", "a b -> ", "a b -> a b a b"]
COMMON_RULES += ["a ... b -> b ... a", "a ... b -> ... ?", "a a -> a", "? -> 1", " -> 0", "a b c -> c b a", "a b -> c"]
PLACES = ["i % 2 == 0", "i <= 2", "i == n", "2*i > n", "i > 1", "n % 2 == 0", "i < P"]
CONSTRAINTS = ["longest_run(x) <= 2", "longest_run(x) != P", "x[1] == 0", "wt(x) % 2 == 0", "2 * wt(x) <= n + 1"]
CONSTRAINTS += ["all(x[i] + x[i+1] < 2*q - 2 for i in 1..n-1)", "x[n] == x[1]", "r[n] >= 2", "x[1] > q"]
CHECKS = [
    {"term": "i * x[i]", "modulus": "n + 1"},
    {"term": "i * x[i]", "modulus": "2*n", "residue": 1},
    {"term": "i * x[i]", "modulus": "P"},
    {"term": "i^2 * x[i]", "modulus": "next_prime(n)"},
    {"term": "x[i]", "modulus": 2, "residue": "n"},
    {"term": "x[i]"},
    {"term": "ceil(log2(i + x[i]))", "modulus": 3},
    {"term": "T[x[i] % 2][x[i+1] % 2] * i", "modulus": "ceil(3*n/2)"},
    {"term": "i * x[i]", "modulus": "r[n] + 1"},
    {"value": "sum(j * r[j] for j in 1..n)", "modulus": "2*n"},
    {"value": "sum(x[i] > x[j] for i in 1..n for j in i+1..n)", "modulus": 3},
    {"value": "h[n]"},
    {"value": "longest_run(x)"},
    {"value": "floor(wt(x) / 2)", "residue": 1},
]
PREAMBLE = """[let]
P = "ceil(log2(n)) + 1"
T = [[0, 3], [1, 2]]
[sequence]
r = "r[i-1] + (x[i] != x[i-1])"
h = "xor(h[i-1], i * x[i])"
"""
CLAIMS = [{"list_size": 1}] * 2 + [{"list_size": 2}, {"detects": True}, {"reads": 2}, {"reads": 3, "list_size": 2}]


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return f'"{value}"' if isinstance(value, str) else str(value).lower()


def rule_spec(channels, checks=(), claim=None, **top):
    values = {"format": 1, **top, "channel": list(channels), "check": list(checks)}
    values["claim"] = [{"id": "main", **(claim or {"list_size": 1})}]
    return spec_from_text("".join(f"{key} = {toml(value)}\n" for key, value in values.items()) + PREAMBLE)


def random_rule(random):
    if random.random() < 0.6:
        text = random.choice(COMMON_RULES)
    else:
        sides = [random.choices("aaabb01?", k=random.randint(0, 2)), random.choices("aabbc01?", k=random.randint(0, 2))]
        text = " -> ".join(map(" ".join, sides)) if any(sides) else "a ... 1 -> b ... a a"
    letters = sorted(set(text) & set("abc"))
    conditions = [*PLACES, *(f"{a} != {b}" for a in letters for b in letters if a < b), *(f"{a} < i" for a in letters)]
    conditions += [f"{a} == {b} + 1" for a in letters for b in letters if a != b]
    return {"rule": text, "where": random.choice(conditions)} if random.random() < 0.3 else text


def random_rule_channel(random):
    errors = [
        {
            "rule": [random_rule(random) for _ in range(random.choice([1, 1, 2]))],
            "times": random.choice([1, 1, "0..1", "0..1", *([2, "0..2", "1..2", "any"] if count < 2 else [])]),
        }
        for count in random.choice([[1], [1], [1, 2], [2, 1]])
    ]
    window = {"within": random.choice([1, 2, 3, "P", 9]), "located": random.random() < 0.5}
    return {"errors": errors} | (window if random.random() < 0.3 else {})


def random_rule_spec(random, words=64):
    """A spec with one claim, and a length at which it has at most so many words."""
    q = random.choice([2, 2, 2, 3])
    channels = [random_rule_channel(random) for _ in range(random.choice([1, 1, 2]))]
    checks = random.sample(CHECKS, random.choice([1, 2, 2, 3]))
    require = random.sample(CONSTRAINTS, random.choice([0, 0, 1, 2]))
    longest = max(n for n in range(2, 30) if q**n <= words)
    spec = rule_spec(channels, checks, random.choice(CLAIMS), alphabet=q, require=require)
    return spec, random.choice([longest, random.randint(2, longest)])
