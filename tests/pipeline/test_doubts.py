"""Checks of meaning, and the phrases that a reader is asked to look at."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from s2tt import ScoredWord
from s2tt._pipeline.checks.findings import findings
from s2tt._pipeline.checks.pair import Pair
from s2tt._pipeline.scoring.doubts import doubts_of
from s2tt._values.origins import origins_of
from s2tt._values.segment import transcript_of
from s2tt.interfaces import Decoding
from tests.support.segments import network


def found(source, translation):
    words, origins = translation.split(), origins_of(source.split(), Decoding(translation))
    results = findings(Pair(source.split(), words, origins, "en", "fr"))
    return [(finding.kind, finding.reason) for finding in results]


@pytest.mark.parametrize(
    ("source", "translation", "kind", "reason"),
    [
        ("We have 15 ships.", "Nous avons 50 navires.", "number", "number differs from the source"),
        ("We have fifteen ships.", "Nous avons 50 navires.", "number", "differs"),
        ("Take 2.5 mg.", "Prenez 25 mg.", "number", "differs"),
        ("We have 3 ships.", "Nous avons 15 navires.", "number", "differs"),
        ("It costs 2 billion.", "Cela coûte 2 billions.", "number", "differs"),
        ("It is 6 feet.", "Il fait 6 mètres.", "number", "“feet”"),
        ("It costs ¥500.", "Il coûte 500 $.", "symbol", "“¥500” is missing"),
        ("We have ships.", "Nous avons 50 navires.", "number", "not in the source"),
        ("We have 15 ships.", "Nous avons des navires.", "number", "“15” is missing"),
        ("He did not come.", "Il est venu.", "negation", "“not”"),
        ("He came.", "Il n'est pas venu.", "negation", "no negation"),
        ("We saw Edmond there.", "Nous l'avons vu.", "name", "“Edmond” is missing"),
        ("We saw him there.", "Nous avons vu Edmond.", "name", "not in the source"),
        ("He left with the ship.", "Il est parti with the ship.", "untranslated", "untranslated"),
        ("The ship left.", "Le navire le navire est parti.", "repetition", "repeated"),
        (
            "The ship left the harbour in the morning, and the sailors sang all day.",
            "Le navire est parti.",
            "omission",
            "left out",
        ),
    ],
)
def test_a_change_of_meaning_is_found(source, translation, kind, reason):
    ((found_kind, found_reason),) = found(source, translation)
    assert found_kind == kind
    assert reason in found_reason


@pytest.mark.parametrize(
    ("source", "translation"),
    [
        ("It costs 1,500.25 euros.", "Cela coûte 1 500,25 euros."),
        ("We have fifteen ships.", "Nous avons 15 navires."),
        ("Come at 3 pm.", "Venez à 15 heures."),
        ("It was in the 1900s.", "C'était au 20e siècle."),
        ("It rose by 10 percent.", "Il a augmenté de dix pour cent."),
        ("Both left.", "Tous les deux sont partis."),
        ("He didn't come.", "Il n'est pas venu."),
        ("It is impossible.", "Ce n'est pas possible."),
        ("We went to London.", "Nous sommes allés à Londres."),
        ("We wash.", "Nous nous lavons."),
        ("No, no, no, no.", "Non, non, non, non."),
    ],
)
def test_a_faithful_translation_raises_no_alarm(source, translation):
    assert found(source, translation) == []


def doubts(heard, text, scores, threshold=0.3):
    source = transcript_of(heard)
    origins = origins_of([word.word for word in source.words], Decoding(text))
    words = list(map(ScoredWord, text.split(), scores, origins))
    return doubts_of(source, words, ("en", "fr"), threshold)


def test_a_doubt_names_what_may_have_been_said():
    heard = network(("The ship left.", 0.6), ("The sheep left.", 0.4))
    (doubt,) = doubts(heard, "Le navire part.", [0.9, 0.1, 0.9])
    assert (doubt.first, doubt.stop, doubt.kind) == (1, 2, "misheard")
    assert doubt.reason == "“ship” may have been “sheep”"


def test_low_words_around_a_short_one_are_one_phrase():
    heard = network(("The sea captain spoke loudly.", 1.0))
    text, scores = (
        "Le capitaine de vaisseau parla fort hier soir.",
        [0.9, 0.2, 0.8, 0.1, 0.9, 0.2, 1, 1],
    )
    spans = [(d.first, d.stop, d.score) for d in doubts(heard, text, scores)]
    assert spans == [(1, 4, 0.1), (5, 6, 0.2)]
    assert doubts(heard, text, scores, threshold=0) == ()


WORDS = st.lists(st.sampled_from(["not", "ne", "pas", "15", "Paris", "the", "a.", ","]), min_size=1)


@given(WORDS, WORDS, st.randoms(use_true_random=False))
def test_doubts_lie_inside_the_sentence_and_never_overlap(source, words, random):
    scores = [random.random() for _ in words]
    spans = doubts(network((" ".join(source), 1.0)), " ".join(words), scores)
    ends = [end for doubt in spans for end in (doubt.first, doubt.stop)]
    assert [0, *ends, len(words)] == sorted([0, *ends, len(words)])
    assert all(doubt.first < doubt.stop for doubt in spans)


def test_no_function_word_is_marked_by_itself_but_a_negation_is():
    heard = network(("The ship has not left.", 1.0))
    assert doubts(heard, "Le navire n'est pas parti.", [0.1, 0.9, 0.9, 0.9, 0.9]) == ()
    assert doubts(network(("He did it.", 1.0)), "Il l'a fait.", [0.9, 0.1, 0.9]) == ()
    (doubt,) = doubts(heard, "Le navire n'est pas parti.", [0.9, 0.9, 0.9, 0.1, 0.9])
    assert (doubt.first, doubt.stop) == (3, 4)
    (doubt,) = doubts(heard, "Le navire n'est pas parti.", [0.1, 0.1, 0.9, 0.9, 0.9])
    assert (doubt.first, doubt.stop) == (1, 2)


def test_a_sentence_that_is_low_throughout_gets_one_warning():
    heard = network(("The old captain saw that storms wreck little boats.", 1.0))
    text = "Le vieux capitaine vit que les orages brisent barques."
    (doubt,) = doubts(heard, text, [0.9, 0.1, 0.1, 0.9, 0.9, 0.9, 0.1, 0.1, 0.2])
    assert (doubt.first, doubt.stop, doubt.kind) == (1, 9, "unreliable")


@pytest.mark.parametrize(
    ("source", "text"),
    [
        ("Feel free to call us.", "N'hésitez pas à nous appeler."),
        ("Some people dislike it.", "Certains ne l'aiment pas."),
        ("It falls outside the plan.", "Cela ne relève pas du plan."),
        ("There is no agreement.", "Il n' y a pas d'accord."),
    ],
)
def test_a_negation_that_only_rewords_is_not_marked(source, text):
    assert doubts(network((source, 1.0)), text, [0.9] * len(text.split())) == ()
