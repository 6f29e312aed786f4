from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from s2tt._base.text.tokens import detokenise, tokenise
from s2tt.training import Bitext, Corpus
from s2tt_plugins.decoders.phrase import TrainingOptions
from s2tt_plugins.decoders.phrase.features import JUMP, MONOTONE, SWAP
from s2tt_plugins.decoders.phrase.moses import _lines
from s2tt_plugins.decoders.phrase.training.casing import truecase
from s2tt_plugins.decoders.phrase.training.extraction import extract
from s2tt_plugins.decoders.phrase.training.scoring import score

shapes = array_shapes(min_dims=2, max_dims=2, max_side=5)
matrices = st.one_of(
    arrays(np.uint8, shapes, elements=st.sampled_from(values), fill=st.just(0))
    for values in ([0, 255], [0, 60, 200, 255])
)


def extracted(matrix, longest=3):
    bitext = Bitext(*(Corpus.from_sentences([["w"] * size]) for size in matrix.shape))
    return {
        (
            p["source"],
            p["source"] + p["source_length"],
            p["target"],
            p["target"] + p["target_length"],
        ): p
        for p in extract(bitext, matrix.ravel(), longest, threads=1)
    }


@given(matrices)
def test_counts_follow_the_definition_for_certain_and_weighted_links(matrix):
    absent, expected = 1 - matrix / 255, {}
    for top, bottom in combinations(range(matrix.shape[0] + 1), 2):
        for left, right in combinations(range(matrix.shape[1] + 1), 2):
            rows, columns = np.zeros((2, *matrix.shape), bool)
            rows[top:bottom] = columns[:, left:right] = True
            count = (1 - absent[rows & columns].prod()) * absent[rows ^ columns].prod()
            if count >= 0.1 and max(bottom - top, right - left) <= 3:
                expected[top, bottom, left, right] = count
    assert {span: p["count"] for span, p in extracted(matrix).items()} == pytest.approx(
        expected, abs=1e-5
    )


def test_orientations():
    found = extracted(np.array([[255, 0, 0], [0, 0, 255], [0, 255, 0]], np.uint8), longest=1)
    expected = [(MONOTONE, JUMP), (SWAP, JUMP), (JUMP, SWAP)]
    assert [(pair["before"], pair["after"]) for pair in found.values()] == expected


def test_probabilities_with_and_without_smoothing():
    bitext = Bitext(*(Corpus.from_sentences(side) for side in ("aaab", "xxyy")))
    links = np.full(4, 255, np.uint8)

    def table(smoothing):
        lines = _lines(
            score(bitext, links, extract(bitext, links, 3, 1), TrainingOptions(smoothing=smoothing))
        )
        return {line[:7]: list(map(float, line.split("|||")[2].split())) for line in lines}

    assert table(False)["a ||| y"] == pytest.approx([1 / 2, 1 / 2, 1 / 3, 1 / 3], abs=0.002)
    assert table(False)["b ||| y"][2] == 1
    assert table(True)["b ||| y"][2] == pytest.approx(0.5 + 0.5 * 2 / 3, abs=0.002)


@pytest.mark.parametrize(
    ("language", "text", "count"),
    [
        ("en", "He said: \"It's 3.5% (or so), well-known.\" Mr. Li's right.", 24),
        ("fr", "Aujourd'hui, qu'a-t-il vu ? L'été.", 13),
        ("es", "¿Qué pasó, señor?", 6),
        ("hi", "यह हिन्दी है।", 4),
        ("zh", "船离开了。", 5),
    ],
)
def test_tokens_go_back_together(language, text, count):
    tokens = tokenise(text, language)
    assert (detokenise(tokens, language), len(tokens)) == (text, count)


def test_a_first_word_takes_its_usual_case():
    text = Corpus.from_sentences(
        map(str.split, ["The ship saw Paris", "Paris saw the ship . The end"])
    )
    assert [" ".join(words) for words in truecase(text)] == [
        "the ship saw Paris",
        "Paris saw the ship . the end",
    ]
