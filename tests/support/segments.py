"""Values made by hand, for tests of the core."""

from s2tt import ScoredWord, Segment, SourceWord, Transcript, Translation
from s2tt._base.text.words import split_words
from s2tt._values.nbest import network_from_nbest


def network(*weighted_texts):
    """From (text, posterior) pairs, at 0.3 s a word."""
    hypotheses = [text.split() for text, _ in weighted_texts]
    times = [(0.3 * index, 0.3 * (index + 1)) for index in range(len(hypotheses[0]))]
    return network_from_nbest(hypotheses, [weight for _, weight in weighted_texts], times)


def segment(translation, start=0.0, end=3.0, source="Some words.", doubtful=(), number=0):
    spoken = split_words(source)
    step = (end - start) / len(spoken)
    heard = (
        SourceWord(word, round(start + i * step, 3), round(start + (i + 1) * step, 3), 0.9)
        for i, word in enumerate(spoken)
    )
    scored = (ScoredWord(w, 0.1 if w in doubtful else 0.9) for w in split_words(translation))
    return Segment(
        number,
        start,
        end,
        Transcript(source, tuple(heard)),
        Translation(translation, 0.8, tuple(scored)),
        "en",
        "fr",
    )
