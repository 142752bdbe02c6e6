"""The ways in which a received word may be written."""

import json

import numpy as np
import pytest
from commands import smtcheck, write

import smtcheck as library
from smtcheck.codes.words import parse_word
from smtcheck.decoding.received import read_received
from smtcheck.spec.model import Code


@pytest.mark.parametrize(
    "word",
    [
        *("100", "1 0 0", "10 0", "1,0,0", "1, 0, 0,", "[1 0 0]", "[1, 0, 0]", "(1;0;0)", "{1,0,0}", "[100]"),
        *("['1', '0', '0']", "1\n00\n", [1, 0, 0], (1, 0, 0), ["1", "0", "0"], np.array([1, 0, 0])),
    ],
    ids=repr,
)
def test_each_way_of_writing_a_word_is_read(word):
    assert library.decode("vt", word, 4, [0]) == ["1001"]
    assert not isinstance(word, str) or smtcheck("decode", "vt", word, "-n", 4, "--residues", 0).out == "1001\n"


@pytest.mark.parametrize("word", ["ab3", "AB3", "A B 3", "10 11 3", "10,11,3", "[10 11 03]", "a, 11, 3", "10 b 3"])
def test_symbols_above_nine_are_read(word, tmp_path):
    path = write(tmp_path / "q16.toml", 'format = 1\nextends = "tenengolts"\nalphabet = 16\n')
    done = smtcheck("decode", path, word, "-n", 4, "--residues", "[0, 15]", "--json")
    assert (json.loads(done.out)["received"], json.loads(done.out)["codewords"]) == ("ab3", ["ab37"])
    assert ("warning" in done.err) == (word == "10 11 3")  # the channel could also give the five symbols 10113


@pytest.mark.parametrize(
    ("text", "lengths", "word", "noticed"),
    [
        ("10 11 3", [3], "ab3", False),
        ("10 11 3", [5], "10113", True),
        ("10 11 3", [3, 5], "ab3", True),
        ("10 17 3", [3, 5], "10173", True),
        ("10,11,3", [5], "ab3", False),
        ("1011 3", [2, 5], "10113", False),
        ("ab 3c", [4], "ab3c", False),
        ("10", [1, 2], "10", False),
        ("[10]", [1], "a", False),
    ],
)
def test_two_readings_are_settled_by_length_or_said_aloud(text, lengths, word, noticed):
    received = read_received(text, Code(16), lengths)
    assert (received.word, bool(received.notice)) == (parse_word(word, Code(16)), noticed)


@pytest.mark.parametrize(
    "word", ["1,,0", "10,0", "01,0,0", "1,0,2", "[1 0 0", "1 -1 0", [1, 0, 2], [1, -1, 0], [1.0, 0, 0], {0, 1}, 100]
)
def test_what_is_no_word_is_refused(word):
    with pytest.raises(library.InputError, match=r"symbol \d of the word|list of symbols"):
        library.decode("vt", word, 4, [0])


@pytest.mark.parametrize("text", ["A", "1 0", "1,0"])
def test_a_witness_is_still_read_strictly(text):
    with pytest.raises(library.InputError):
        parse_word(text, Code(16))


@pytest.mark.parametrize(
    ("spec", "word", "residues", "codeword"),
    [
        ("tenengolts", "0123", "2,2", True),
        ("tenengolts", "0123", "2,1", False),
        ("tenengolts", "0123", "2", False),
        ("helberg", "1100", "3", True),
        ("scn", "0110", "2,5,9", True),
        ("scn", "0000", "0,0,0", False),
    ],
)
def test_a_word_with_no_error_is_recognised(spec, word, residues, codeword):
    done = smtcheck("decode", spec, word, "-n", 4, "--residues", residues)
    assert (done.code, "has 4 symbols" in done.err, "itself a codeword" in done.err) == (2, True, codeword)
