"""Which words count as right, and errors that are made on purpose."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

from s2tt._config.loading import load_config
from s2tt._lab.estimators import paraphrases
from s2tt._lab.estimators.artificial import ErrorInjector
from s2tt._lab.estimators.labelling import lexicon_of, read_bitext
from s2tt._lab.estimators.labels import label_by_edits, label_by_presence, ter_order
from s2tt._pipeline.loader import load_plugin
from tests.support.bitext import pairs
from tests.support.command import assert_one_error, s2tt


def wrong(text, correction, matcher=None):
    right = label_by_edits(text.split(), correction, "en", matcher)
    return [word for word, is_right in zip(text.split(), right, strict=True) if not is_right]


@pytest.mark.parametrize(
    ("text", "correction", "expected"),
    [
        ("The sheep left.", "The ship left.", ["sheep"]),
        ("the ship left", "The ship left.", []),
        ("The ship big left.", "The ship left.", ["big"]),
        ("Yesterday the ship left port", "the ship left port yesterday", []),
        ("the the ship", "The ship", ["the"]),
        ("The ship", "", ["The", "ship"]),
    ],
)
def test_edits_label_words(text, correction, expected):
    assert wrong(text, correction) == expected


def test_presence_ignores_order_and_marks():
    assert label_by_presence(["Navire,", "le", "mouton"], "Le navire.") == (True, True, False)


TOKENS = st.lists(st.sampled_from("abcde"), max_size=12)


@given(TOKENS, TOKENS)
def test_shifts_only_reorder_and_never_cost_more(output, wanted):
    order = ter_order(output, wanted)
    assert sorted(order) == list(range(len(output)))
    moved = [output[n] for n in order]
    assert Levenshtein.distance(moved, wanted) <= Levenshtein.distance(output, wanted)


def test_paraphrases_are_excused_but_numbers_and_negations_never():
    learned = {(("boat",), ("ship",)), (("12",), ("20",)), (("never",), ("always",))}
    hybrid = paraphrases.Hybrid("en", learned, paraphrases.TermVariants(None))
    assert wrong("the boat never takes 12", "the ship always takes 20", hybrid) == ["never", "12"]
    assert wrong("the master of harbour came", "the harbour master came", hybrid) == []


def test_parses_that_agree_give_their_differing_leaves():
    texts = ("(S (NP (D the) (N boat)) (VP (V left)))", "(S (NP (D the) (N ship)) (VP (V left)))")
    trees = map(paraphrases.parse_tree, texts)
    assert list(paraphrases.syntactic_pairs(*trees)) == [(("boat",), ("ship",))]


@pytest.mark.parametrize("model", ["chain", "runs"])
def test_artificial_errors_are_labelled_as_such(model, tmp_path):
    config = load_config(None, {"from": "fr", "to": "en"})
    bitext = read_bitext(tuple(map(list, zip(*pairs(), strict=True))), config, tmp_path)
    kind = load_plugin(config, "language_model", order=2)
    kind.train(bitext.target, tmp_path / "lm")
    injector = ErrorInjector(
        lexicon_of(bitext, config), kind.open(tmp_path / "lm"), ("fr", "en"), model
    )
    examples = [injector.example(*pair) for pair in pairs()]
    labels = [is_right for example in examples for is_right in example.right]
    assert 0.05 < labels.count(False) / len(labels) < 0.3
    for example in examples:
        assert len(example.right) == len(example.sentence.words)
        assert all(example.right) == (example.sentence.decoding.text == example.correction)


def test_the_label_command(tmp_path):
    (tmp_path / "output").write_text("Le mouton part.\r\n\r\nÉté\r\n", "utf-8-sig")
    (tmp_path / "edit").write_text("Le navire part.\n\nété\n", "utf-16")
    assert s2tt("label", "output", "edit", cwd=tmp_path).stdout == "OK BAD OK\n\nOK\n"
    (tmp_path / "edit").write_text("Le navire part.\n")
    assert_one_error(s2tt("label", "output", "edit", cwd=tmp_path), 1, "output", "edit", "lines")
