"""Carries word scores and times over to an edited text."""

from dataclasses import replace

from s2tt._base.text.counterparts import counterparts
from s2tt._base.text.words import split_words
from s2tt._values.segment import ScoredWord, SourceWord, Transcript, Translation


def retyped_translation(old: Translation, text: str) -> Translation:
    """A typed word gets a score of 1 until it is rescored."""
    words, scored = split_words(text), []
    before = old.words or (ScoredWord("", 1.0, 0),)
    for word, (place, is_same) in zip(
        words, counterparts([w.word for w in before], words), strict=True
    ):
        scored.append(
            replace(before[place], word=word, score=before[place].score if is_same else 1.0)
        )
    return Translation(text, old.score, tuple(scored), threshold=old.threshold)


def retyped_source(old: Transcript, text: str, start: float, end: float) -> Transcript:
    """Every word gets a confidence of 1, because whoever corrects the source has heard it."""
    words = split_words(text)
    before = old.words or (SourceWord("", start, end, 1.0),)
    places = counterparts([word.word for word in before], words)
    retyped = (
        SourceWord(word, before[place].start, before[place].end, 1.0)
        for word, (place, _) in zip(words, places, strict=True)
    )
    return Transcript(text, tuple(retyped))
