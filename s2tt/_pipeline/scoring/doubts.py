"""From word scores to the phrases that a reader should check, each with its reason."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import fmean

from s2tt._base.text.languages import base_language
from s2tt._base.text.word_lists import is_function_word
from s2tt._base.text.words import ends_sentence, is_punctuation, word_key
from s2tt._pipeline.checks.findings import findings
from s2tt._pipeline.checks.pair import Pair, quoted
from s2tt._pipeline.checks.wordlists import NEGATIONS
from s2tt._pipeline.scoring.readings import MIN_RIVAL_POSTERIOR
from s2tt._values.origins import origins_of
from s2tt._values.segment import (
    USUAL_THRESHOLD,
    Doubt,
    ScoredWord,
    SourceWord,
    Transcript,
    Translation,
    threshold_of,
    transcript_of,
)
from s2tt.interfaces import Decoding, Estimator, Request

# These checks have many false positives, so they count only up to this word score.
_NEEDS_A_LOW_SCORE = {"name": 0.5, "untranslated": 0.8}
_LONGEST_BRIDGE = 3
_FRAGMENT_LETTERS = 5
_ELISION = re.compile(r"(?i)^(?:[cdjlmst]|qu)['’]")
_MISHEARD_BELOW = 0.75
_UNCLEAR_BELOW = 0.5
# A sentence is unreliable throughout if it has so many content words, and this share is marked.
_FEWEST_CONTENT_WORDS, _UNRELIABLE_SHARE = 4, 0.7


def score_translation(
    estimator: Estimator,
    request: Request,
    decoding: Decoding,
    setting: float | None,
    floors: Mapping[int, float] | None = None,
) -> Translation:
    """`setting` is the user's threshold. `floors` holds the least score of some words."""
    translation, source = estimator.estimate(request, decoding), transcript_of(request.network)
    if request.draft:
        # Marks that come and go with each partial would only teach the reader to ignore them.
        return replace(translation, threshold=0.0)
    if not source.words or len(translation.words) != len(decoding.words):
        return translation
    origins = origins_of([word.word for word in source.words], decoding)
    words = tuple(
        ScoredWord(word.word, max(word.score, (floors or {}).get(n, 0.0)), origin)
        for n, (word, origin) in enumerate(zip(translation.words, origins, strict=True))
    )
    if translation.doubts:
        return replace(translation, words=words)
    languages = request.source_language, request.target_language
    threshold = threshold_of(translation, setting)
    doubts = doubts_of(source, words, languages, threshold)
    return replace(translation, words=words, doubts=doubts, threshold=threshold)


def score_caption(source: Transcript, language: str, setting: float | None) -> Translation:
    threshold = USUAL_THRESHOLD if setting is None else setting
    words = tuple(ScoredWord(w.word, w.confidence, n) for n, w in enumerate(source.words))
    doubts = tuple(_low_phrases(source, words, language, threshold, set()))
    return Translation(source.text, fmean(word.score for word in words), words, doubts, threshold)


def doubts_of(
    source: Transcript, words: Sequence[ScoredWord], languages: tuple[str, str], threshold: float
) -> tuple[Doubt, ...]:
    """In order, and never overlapping. Every word needs its `origin`."""
    if not threshold:
        return ()
    source_words, origins = (
        [word.word for word in source.words],
        [word.origin or 0 for word in words],
    )
    doubts, taken = [], set[int]()
    for found in findings(Pair(source_words, [word.word for word in words], origins, *languages)):
        span = range(found.first, found.stop)
        score = min(words[index].score for index in span)
        if score <= _NEEDS_A_LOW_SCORE.get(found.kind, 1) and taken.isdisjoint(span):
            doubts.append(Doubt(found.first, found.stop, score, found.kind, found.reason))
            taken.update(span)
    doubts += _low_phrases(source, words, languages[1], threshold, taken)
    doubts.sort(key=lambda doubt: doubt.first)
    return _as_one_warning(doubts, words, languages[1]) or tuple(doubts)


def _carries_meaning(word: str, language: str) -> bool:
    is_light = is_punctuation(word) or is_function_word(_ELISION.sub("", word), language)
    negations = NEGATIONS.get(base_language(language), ())
    return not is_light or word_key(word) in negations or any(map(str.isdigit, word))


def _as_one_warning(
    doubts: list[Doubt], words: Sequence[ScoredWord], language: str
) -> tuple[Doubt, ...]:
    content = {n for n, word in enumerate(words) if _carries_meaning(word.word, language)}
    marked = content.intersection(n for d in doubts for n in range(d.first, d.stop))
    if len(doubts) < 2 or len(content) < _FEWEST_CONTENT_WORDS:
        return ()
    if len(marked) < _UNRELIABLE_SHARE * len(content):
        return ()
    score, reason = min(d.score for d in doubts), "this sentence is unreliable throughout"
    return (Doubt(doubts[0].first, doubts[-1].stop, score, "unreliable", reason),)


def _low_phrases(
    source: Transcript,
    words: Sequence[ScoredWord],
    language: str,
    threshold: float,
    taken: set[int],
) -> Iterator[Doubt]:
    """Runs of low content words. One short word between two of them joins the run."""
    runs: list[list[int]] = []
    for index, word in enumerate(words):
        if word.score >= threshold or index in taken or not _carries_meaning(word.word, language):
            continue
        last = runs[-1][-1] if runs else None
        if last is not None and _are_one_phrase(words, last, index, taken):
            runs[-1].append(index)
        else:
            runs.append([index])
    for run in runs:
        places = {words[index].origin or 0 for index in run}
        source_words = [word for place, word in enumerate(source.words) if place in places]
        score = min(words[index].score for index in run)
        yield Doubt(run[0], run[-1] + 1, score, *_reason(source_words))


def _are_one_phrase(words: Sequence[ScoredWord], last: int, index: int, taken: set[int]) -> bool:
    between = range(last + 1, index)
    return (
        len(between) <= 1
        and taken.isdisjoint(between)
        and all(len(words[n].word) <= _LONGEST_BRIDGE for n in between)
        and not any(ends_sentence(words[n].word) for n in range(last, index))
    )


def _reason(source_words: list[SourceWord]) -> tuple[str, str]:
    weakest = min(source_words, key=lambda word: word.confidence, default=None)
    if weakest and weakest.confidence < _MISHEARD_BELOW:
        said = quoted(weakest.word)
        if (
            weakest.alternatives
            and (rival := weakest.alternatives[0]).posterior >= MIN_RIVAL_POSTERIOR
        ):
            if rival.word and _is_fragment(rival.word, weakest.word):
                return "unclear", f"{said} was hard to hear"
            if rival.word:
                return "misheard", f"{said} may have been {quoted(rival.word)}"
            return "misheard", f"{said} may not have been said"
        if weakest.confidence < _UNCLEAR_BELOW:
            return "unclear", f"{said} was hard to hear"
    return "wording", "the wording is uncertain"


def _is_fragment(rival: str, word: str) -> bool:
    """Then the rival stands for several words with its neighbours, and says nothing alone."""
    short, long = sorted(map(word_key, (rival, word)), key=len)
    return len(long) - len(short) >= _FRAGMENT_LETTERS
