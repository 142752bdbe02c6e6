"""Preimages and the list decoder."""

import json
import subprocess
from collections import defaultdict
from itertools import accumulate, product
from random import Random

import oracle
import pytest
from commands import COMMAND, smtcheck, write
from random_codes import (
    LOCAL_TERMS,
    PLAIN_TERMS,
    make_spec,
    random_channel,
    random_spec,
    spec_text,
)
from tiers import sampled

from smtcheck.codes.channel import ball
from smtcheck.codes.checksums import residues
from smtcheck.codes.membership import defined_lengths
from smtcheck.codes.words import word_text
from smtcheck.decoding.decoder import decode
from smtcheck.errors import InputError
from smtcheck.spec.loader import bundled_names, load_spec
from smtcheck.spec.model import Code, ListBound
from smtcheck.transducer.preimages import preimages
from smtcheck.transducer.walks import align


def assert_decodes_as_brute_force(spec, n, random, tries):
    lists = oracle.lists(ListBound(spec.code, spec.channels, 1), n)
    keys = sorted(lists)
    for _ in range(tries if keys else 0):
        received, wanted = random.choice(keys)
        wanted = wanted if random.random() < 0.8 else random.choice(keys)[1]
        assert decode(spec.code, spec.channels, [received], n, wanted) == lists.get((received, wanted), [])


@pytest.mark.parametrize("seed", sampled(range(40)))
def test_preimages_invert_the_ball_and_the_decoder_finds_them_all(seed):
    random = Random(seed)
    q, n = random.choice([(2, 2), (2, 5), (2, 5), (3, 3)])
    keys, senders, code = random_channel(random, 1 + seed % 4), defaultdict(set), Code(q)
    channels, lost = make_spec(channels=[keys], alphabet=q).channels, keys.get("deletions", 0) + keys.get("burst", 0)
    for word in product(range(q), repeat=n):
        for received in ball(word, channels, code):
            senders[received].add(word)
    every = list(product(range(q), repeat=max(n + keys.get("insertions", 0) - lost, 0)))
    for received in random.sample(every, min(len(every), 8)):
        assert sorted(preimages(received, channels, code, n)) == sorted(senders[received])
        if lost <= n:
            assert decode(code, channels, [received], n, ()) == sorted(senders[received])


@pytest.mark.parametrize("seed", sampled(range(45)))
def test_random_specs_decode_as_brute_force_does(seed):
    random = Random(seed)
    single_errors = [random_channel(random, 1) for _ in range(3)]
    options = [{}, {"terms": PLAIN_TERMS}, {"terms": LOCAL_TERMS, "channels": single_errors}][seed % 3]
    assert_decodes_as_brute_force(*random_spec(random, words=64, **options), random, 6)


@pytest.mark.parametrize("name", sampled(sorted(set(bundled_names()) - {"scn-proof"})))
def test_the_bundled_codes_decode_as_brute_force_does(name):
    spec = load_spec(name)
    n = next(defined_lengths(spec.code, 6 if spec.code.alphabet == 2 else 4 if spec.code.alphabet <= 4 else 2))
    assert_decodes_as_brute_force(spec, n, Random(0), 8)


def scn_residues(word):
    n, suffix_sums = len(word), list(accumulate(reversed(word)))[::-1]
    return sum(word) % 4, sum(suffix_sums) % (2 * n), sum(i * u for i, u in enumerate(suffix_sums, 1)) % (2 * n * n)


@pytest.mark.parametrize("shape", ["random", "one run", "two runs", "alternating"])
def test_a_long_word_of_any_shape_decodes(shape):
    n, random, spec = 100_000, Random(3), load_spec("scn")
    word = {
        "random": tuple(random.choices([0, 1], k=n)),
        "one run": (0,) * 70_000 + (1,) + (0,) * 29_999,
        "two runs": (0,) * 50_000 + (1,) * 50_000,
        "alternating": (0, 1) * 50_000,
    }[shape]
    received = word[:1234] + word[1235:70_000] + (1 - word[70_000],) + word[70_001:]
    found = decode(spec.code, spec.channels, [received], n, scn_residues(word))
    assert word in found
    assert len(found) <= 2
    assert {scn_residues(other) for other in found} == {scn_residues(word)}


@pytest.mark.parametrize(("name", "n"), [("tenengolts", 10_000), ("smagloy", 3_000), ("gabrys-list2", 300)])
def test_other_codes_decode_far_past_brute_force(name, n):
    spec = load_spec(name)
    word = tuple(Random(4).choices(range(spec.code.alphabet), k=n))
    received = word[:100] + word[101:]
    found = decode(spec.code, spec.channels, [received], n, residues(spec.code, word))
    assert word in found
    assert all(align(other, received, spec.channels, spec.code) is not None for other in set(found) - {word})


@pytest.mark.parametrize("modulus", ["2^54 - 33", "2^56 - 5", None])
def test_prefix_sums_near_64_bits_do_not_wrap(modulus):
    spec = make_spec([("(2^54 - 40 - i^2) * x[i]", modulus)])
    word = tuple(Random(5).choices([0, 1], k=3000))
    assert word in decode(spec.code, spec.channels, [word[:2900] + word[2901:]], 3000, residues(spec.code, word))


def test_a_term_with_no_value_is_an_error():
    spec = make_spec([("6 // x[i]", "5")])
    with pytest.raises(InputError, match="division by zero"):
        decode(spec.code, spec.channels, [(1, 1, 1)], 4, [0])


def test_the_command_lists_both_codewords_of_the_papers_example():
    wanted = ",".join(map(str, scn_residues((0, 1, 1, 0, 0, 0, 1))))
    arguments = ["decode", "scn", "100001", "-n", 7, "--residues", wanted]
    assert smtcheck(*arguments).out == "0110001\n1000110\n"
    assert json.loads(smtcheck(*arguments, "--json").out)["codewords"] == ["0110001", "1000110"]
    empty = smtcheck("decode", "scn", "000000", "-n", 7, "--residues", "3,0,0")
    assert (empty.code, empty.out) == (0, "")
    assert "no codeword" in empty.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_word_may_come_from_standard_input(encoding):
    word = (0, 1, 1) * 100
    text = word_text(word[1:], Code())
    command = [*COMMAND, "decode", "scn", "-", "-n", "300", "--residues", ",".join(map(str, scn_residues(word)))]
    done = subprocess.run(command, input=f"{text[:80]}\r\n{text[80:]}\r\n".encode(encoding), capture_output=True)
    assert done.returncode == 0
    assert word_text(word, Code()) in done.stdout.decode().split()


@pytest.mark.parametrize(
    ("word", "n", "wanted", "message"),
    [
        ("10001", 7, "0,0,0", "has 5 symbols, and at n = 7 the channel gives 6"),
        ("", 7, "0,0,0", "has 0 symbols"),
        ("100201", 7, "0,0,0", "symbol 4"),
        ("100001", 7, "0,0", "each of the 3 checks (C0, C1, C2), not 2"),
        ("100001", 7, "", "not 0"),
        ("100001", 7, "0,14,0", "C1 must lie between 0 and 13"),
        ("100001", 7, "-1,0,0", "C0 must lie between 0 and 3"),
        ("100001", 7, "0,x,0", "'x' is not a whole number"),
        ("100001", 7, "0,0," + "9" * 5000, "is not a whole number"),
        ("", 1, "0,0,0", "outside the limits"),
        ("0", 10**9, "0,0,0", "outside the limits"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_input_is_named(word, n, wanted, message):
    done = smtcheck("decode", "scn", word, "-n", n, f"--residues={wanted}")
    assert (done.code, done.out) == (2, "")
    assert message in done.err


@pytest.mark.parametrize(
    ("channel", "n"),
    [
        ({"substitutions": 3}, 50_000),
        ({"substitutions": 8}, 1_000),
        ({"substitutions": 8}, 200_000),
        ({"deletions": 1}, 50_000),
    ],
)
def test_too_many_candidates_are_refused(channel, n, tmp_path):
    path = write(tmp_path / "weak.toml", spec_text([("x[i]", "2")], [channel]))
    done = smtcheck("decode", path, "0" * (n - channel.get("deletions", 0)), "-n", n, "--residues", 1)
    assert done.code == 2
    assert "limit" in done.err
