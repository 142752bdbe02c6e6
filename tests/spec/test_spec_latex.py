"""LaTeX as it is pasted from a paper's source, and files in the encodings of other systems."""

import pytest
from spec_samples import VT, changed, refusal, step

from smtcheck.codes.evaluate import base_scope, evaluate
from smtcheck.errors import InputError
from smtcheck.spec.loader import load_spec, spec_from_text
from smtcheck.spec.model import Code
from smtcheck.spec.parser import parse_expression


@pytest.mark.parametrize(
    ("latex", "plain"),
    [
        (r"\frac{i(i+1)}{2} x_i", "i*(i+1)/2 * x[i]"),
        (r"x_i \dfrac{i(i+1)(2i+1)}{6}", "x[i] * (i*(i+1)*(2*i+1)/6)"),
        (r"\frac12 i(i+1)\,x_i", "i*(i+1)/2 * x[i]"),
        (r"\frac{i}{2}\cdot(i+1)", "i*(i+1)/2"),
        (r"\frac{n+1}{q-1}^2", "((n+1)/(q-1))^2"),
        (r"12/\frac n2", "12/(n/2)"),
        (r"\binom{i+1}{2}x_{i}", "binom(i+1, 2) * x[i]"),
        (r"2\tbinom n2", "2*binom(n, 2)"),
        (r"{i+1 \choose 2} + {n \over 2}", "binom(i+1, 2) + n/2"),
        (r"\left(\sum_{j=1}^{i} j^2\right) x_i", "sum(j^2 for j in 1..i) * x[i]"),
        (r"\sum\limits^n_{j=i+1} jx_j + 1", "sum(j*x[j] for j in i+1..n) + 1"),
        (r"2\sum_{j=1}^i \sum_{\ell=1}^j x_\ell", "2*sum(sum(x[l] for l in 1..j) for j in 1..i)"),
        (r"\sum_{j=1}^i x_j \bmod 2", "sum(x[j] for j in 1..i) % 2"),
        (r"\sum_{1 \le j < k \leq n} [x_j > x_k]", "sum(x[j] > x[k] for j in 1..n for k in j+1..n)"),
        (r"\sum_{0 < j < i} x_j", "sum(x[j] for j in 0+1..i-1)"),
        (r"\sum_{j \in [n]} x_j", "sum(x[j] for j in 1..n)"),
        ("∑ⱼ₌₁ⁿ xⱼ", "sum(x[j] for j in 1..n)"),
        (r"\lfloor n/2 \rfloor + \left\lfloor \frac{i}{3} \right\rfloor x_i", "n//2 + (i//3)*x[i]"),
        (r"i\lfloor x_i/2\rfloor", "i*(x[i]//2)"),
        (r"i \equiv n + 1 \pmod{2q}", "(i - (n+1)) % (2*q) == 0"),
        (r"i + 1 \not\equiv 0 \mod 2n", "(i+1) % (2*n) != 0"),
        (r"i = n \ (\mathrm{mod}\ n+1)", "(i - n) % (n+1) == 0"),
        ("i ≡ 1 (mod 2) ∧ n mod 2 = 0", "(i - 1) % 2 == 0 and n % 2 == 0"),
        (r"x_i - x_{i+1} \pmod q", "(x[i] - x[i+1]) % q"),
        (r"i\,\mathbb{1}[x_i \neq x_{i+1}]", "i * (x[i] != x[i+1])"),
        (r"\mathbf{1}_{\{x_i = 1\}} + \mathds{1}\left\{i<n\right\} + 𝟙[i>1]", "(x[i] == 1) + (i < n) + (i > 1)"),
        (r"$i \le n \land \neg (i = 1) \quad\text{or}\quad i \geqslant 2$", "i <= n and not i == 1 or i >= 2"),
        (r"\max\{i, 2\} \times \lvert i\mathbf{x}_i \rvert", "max(i, 2) * abs(i*x[i])"),
        (r"qn + 1 \le 2\binom{n}{2} \le n^2", "q*n + 1 <= 2*binom(n, 2) <= n^2"),
        (r"\log_2 \log_2 n + \log_2\binom{n}{2} + \log_2 10", "log2(log2(n)) + log2(binom(n, 2)) + log2(10)"),
        ("⌈log₂ n⌉ + 3log₂(n)/2", "ceil(log2(n)) + 3*log2(n)/2"),
        (r"⌊n/2 + 1⌋ + \lceil \frac{n/2}{2} \rceil", "floor(n/2 + 1) + ceil((n/2)/2)"),
        (r"i x_i \oplus x_{i+1} ⊕ 1", "xor(xor(i*x[i], x[i+1]), 1)"),
        (r"i = 0 \pmod 3 \lor i = 1 \pmod 2", "i % 3 == 0 or (i - 1) % 2 == 0"),
        (r"3\log_2 n + \lceil \log_{2}(n+1) \rceil", "3*log2(n) + ceil(log2(n+1))"),
    ],
)
def test_latex_is_read_as_its_plain_form(latex, plain):
    assert parse_expression(latex) == parse_expression(plain)


@pytest.mark.parametrize(("n", "value"), [(2, -1), (5, 0), (6, 1), (8, 1), (9, 2)])
def test_ceiling_brackets_round_up(n, value):
    assert evaluate(parse_expression(r"\lceil (n-5)/3 \rceil"), base_scope(Code(), n)) == value


def test_primes_and_greek_letters_are_names():
    names = 'words = ["x", "x\'"]\npositions = "λ"\n'
    assert step(names + r"show = 'x^\prime_\lambda = x^{\prime}_{1}'") == step(names + "show = \"x'[λ] = x'[1]\"")


@pytest.mark.parametrize(
    ("latex", "cause"),
    [
        (r"\sqrt{n}", r"macro \sqrt is not"),
        (r"x_i \oplus x_{i+1} + 1", "ambiguous"),
        (r"\bigoplus_{j=1}^n x_j", "xor("),
        (r"i = 0 \lor i = 1 \pmod 2", "reach of (mod m)"),
        (r"i = 0 \land n = 1 \lor i \equiv 1 \pmod 2", "reach of (mod m)"),
        *((rf"\log_2 {rest}", "reach of") for rest in ("(n+1)(n+2)", "(q-1)n", "(n+1) q", "(n+1)^2", "n ⌈n/2⌉", "nq")),
        *((text, "reach of") for text in ("log₂(n)(n+1)", "log2(n)(n+1)", "log₂ n²", r"\log_2 (n+1) \cdot (n+2)")),
        (r"\mathbb{Z}", "indicator"),
        (r"\mathbb{1}[x_i]", "condition"),
        (r"\frac{i}", "in braces"),
        (r"\frac{i}{2", "missing"),
        (r"2\frac{1}{2}", "ambiguous"),
        (r"\sum_j x_j", "takes limits"),
        (r"\sum_{j=1}^n-1 x_j", "ambiguous"),
        (r"\sum_{j=1}^n x_j % 2", "ambiguous"),
        (r"i \equiv 1", "modulus of ≡"),
        (r"i < 1 \pmod 3", "ambiguous"),
        (r"i \pmod 2n", "ambiguous"),
        (r"i \pmod n + 1", "found '+'"),
        (r"\log n", "base"),
        (r"\log_2 n^2", "ambiguous"),
        ("х[i]", "CYRILLIC"),
    ],
)
def test_what_is_not_read_is_named(latex, cause):
    assert cause in refusal(changed('"i * x[i]"', f"'{latex}'"))


@pytest.mark.parametrize(
    "latex", [r"\frac{i}{2}", r"\binom{i}{2}", r"i \times 2", r"i \neq 2", r"i \ne n", r"\rho", r"i \le 2", r"\nabla"]
)
def test_latex_in_double_quotes_is_told_to_use_single_ones(latex):
    message = refusal(changed("i * x[i]", latex))
    assert message.startswith("spec.toml:6")
    assert "single quotes" in message


def test_an_escape_that_is_meant_still_works():
    assert step('positions = "e"\nshow = "e > 0 and\\ne <= n"') == step('positions = "e"\nshow = "e > 0 and e <= n"')


def test_a_prime_in_single_quotes_is_explained():
    assert "three at each end" in refusal(changed('"i * x[i]"', r"'x'_i \le 1'"))


@pytest.mark.parametrize(
    ("title", "codec", "name"),
    [
        ("削除を訂正する符号の表示", "shift_jis", "Shift JIS"),
        ("表", "shift_jis", "Shift JIS"),
        ("成功的編碼", "big5", "Big5"),
        ("符号", "iso2022_jp", "ISO-2022-JP"),
    ],
)
def test_an_encoding_that_breaks_the_toml_is_named(tmp_path, title, codec, name):
    (path := tmp_path / "spec.toml").write_bytes(changed("VT", title).encode(codec))
    with pytest.raises(InputError, match=rf"^spec.toml:2: the file is not UTF-8 \(.*{name}.*save it again as UTF-8$"):
        load_spec(path)


@pytest.mark.parametrize(
    ("title", "codec", "name"),
    [("削除の符号", "shift_jis", "Shift JIS"), ("删除纠错码", "gbk", "GBK"), ("삭제 부호", "euc_kr", "EUC-KR")],
)
def test_an_encoding_that_only_garbles_a_title_is_named_too(tmp_path, title, codec, name):
    (path := tmp_path / "spec.toml").write_bytes(changed("VT", title).encode(codec))
    spec = load_spec(path)
    assert spec.code == spec_from_text(VT).code
    assert name in spec.notices[0]


@pytest.mark.parametrize("key", ["duplications", "inversions", "symmetric", "bursts", "max_length"])
def test_no_suggestion_changes_the_meaning(key):
    for line in ('title = "VT"', "deletions = 1", "list_size = 1"):
        assert "did you mean" not in refusal(changed(line, f"{line}\n{key} = 1"))


@pytest.mark.parametrize("key", ["deletion", "Deletions", "deletoins", "delitions", "delettions"])
def test_a_slip_of_the_finger_gets_a_suggestion(key):
    assert "did you mean 'deletions'" in refusal(changed("deletions", key))
