"""Subtitles in, subtitles out: whole sentences are translated, and shared out among their cues."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import accumulate, pairwise
from pathlib import Path
from statistics import fmean

from s2tt._base.errors import ConfigurationError
from s2tt._base.text.language_id import language_of
from s2tt._base.text.languages import AUTO
from s2tt._base.text.words import join_words
from s2tt._io.subtitles.breaks import break_costs, tokens_of
from s2tt._io.subtitles.cue import Cue
from s2tt._io.subtitles.grouping import Piece, group_sentences
from s2tt._io.subtitles.markup import CueSegment, Markup, TurnStart
from s2tt._io.subtitles.placing import translated_tags
from s2tt._io.subtitles.turns import Turn, recurring_labels, turns_of
from s2tt._pipeline.text_pipeline import TextPipeline
from s2tt._values.network import ConfusionNetwork
from s2tt._values.segment import ScoredWord, Segment, SourceWord, Transcript, Translation, joined
from s2tt.interfaces import Request

_Words = tuple[str, ...]


def translate_cues(
    pipeline: TextPipeline, cues: Sequence[Cue], name: str, targets: Sequence[str]
) -> Iterator[Segment]:
    """A segment for each cue and target, with the cue's own times."""
    source = _language(pipeline.config.source_language, cues, name)
    for target in targets if cues else ():
        yield from translate_cues_between(pipeline, cues, source, target)


def translate_cues_between(
    pipeline: TextPipeline, cues: Sequence[Cue], source: str, target: str
) -> Iterator[Segment]:
    labels = recurring_labels(cues)
    turns = [turns_of(cue, labels) for cue in cues]
    pipeline.prepare(source, target)
    # Each piece of each cue, with its sentence and its place in that.
    pieces: dict[int, list[tuple[Piece, tuple[_Words, ...], int]]] = defaultdict(list)
    pool, done = ThreadPoolExecutor(pipeline.config.utterances_at_once), {}
    try:
        for sentence in group_sentences(cues, turns, source):
            words = tuple(piece.words for piece in sentence)
            if words not in done:
                done[words] = pool.submit(_translate_sentence, pipeline, words, source, target)
            for place, piece in enumerate(sentence):
                pieces[piece.cue].append((piece, words, place))
        for number, cue in enumerate(cues):
            parts = [(piece, done[words].result()[n]) for piece, words, n in sorted(pieces[number])]
            yield _segment(number, cue, turns[number], parts, source, target)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _language(stated: str, cues: Sequence[Cue], name: str) -> str:
    if stated != AUTO or not cues:
        return stated
    text = " ".join(line for cue in cues[:500] for line in cue.lines)
    if language := language_of(text, Path(name)):
        return language
    raise ConfigurationError(f"{name}: its language cannot be told: give --from")


def _translate_sentence(
    pipeline: TextPipeline, pieces: Sequence[_Words], source: str, target: str
) -> list[Translation]:
    """A translation for each piece."""
    words = [word for piece in pieces for word in piece]
    whole = _unchanged(words)
    if any(map(str.isalpha, whole.text)):
        network = ConfusionNetwork.from_words(words)
        request = Request(network=network, source_language=source, target_language=target)
        translation = pipeline.translate(request)
        # If the translation is empty, keep the source with scores of 0, so that the cue stays.
        whole = translation if translation.words else _unchanged(words, score=0.0)
    if len(whole.words) < len(pieces):
        return [_translate_sentence(pipeline, [piece], source, target)[0] for piece in pieces]
    starts = list(accumulate(map(len, pieces), initial=0))
    spans = pairwise(_cuts(whole, starts, target))
    return [
        _slice_translation(whole, *span, start, len(piece))
        for piece, span, start in zip(pieces, spans, starts, strict=False)
    ]


def _unchanged(words: Sequence[str], score: float = 1.0) -> Translation:
    scored = tuple(ScoredWord(word, score, place) for place, word in enumerate(words))
    return Translation(join_words(words), score, scored)


def _cuts(whole: Translation, starts: list[int], language: str) -> list[int]:
    """Where to split a translation among cues: at good breaks, near the source's boundaries."""
    count, parts = len(whole.words), len(starts) - 1
    breaks = break_costs(tokens_of([word.word for word in whole.words]), language)
    origins = [word.origin or 0 for word in whole.words]
    cuts = [0]
    for number, start in enumerate(starts[1:-1], start=1):
        costs = {
            cut: 0.5 * breaks[cut]
            + 0.5 * abs(cut - start * count / starts[-1])
            + sum((origin >= start) != (n >= cut) for n, origin in enumerate(origins))
            for cut in range(cuts[-1] + 1, count - (parts - number) + 1)
        }
        cuts.append(min(costs, key=costs.__getitem__))
    return [*cuts, count]


def _slice_translation(
    whole: Translation, first: int, stop: int, start: int, size: int
) -> Translation:
    words = tuple(
        replace(word, origin=min(max((word.origin or 0) - start, 0), size - 1))
        for word in whole.words[first:stop]
    )
    doubts = tuple(
        replace(d, first=max(d.first, first) - first, stop=min(d.stop, stop) - first)
        for d in whole.doubts
        if d.first < stop and d.stop > first
    )
    text, score = join_words(w.word for w in words), fmean(w.score for w in words)
    return Translation(text, score, words, doubts, whole.threshold)


def _segment(
    number: int,
    cue: Cue,
    turns: list[Turn],
    parts: list[tuple[Piece, Translation]],
    source: str,
    target: str,
) -> Segment:
    said, translations, sizes = list[str](), list[Translation](), list[int]()
    starts = []
    for place, turn in enumerate(turns):
        starts.append(TurnStart(sum(len(t.words) for t in translations), len(said), turn.voice))
        own = [(piece.words, translation) for piece, translation in parts if piece.turn == place]
        lead, trail = ((tuple(marks), _unchanged(marks)) for marks in (turn.lead, turn.trail))
        for words, translation in (lead, *own, trail):
            said += words
            translations.append(translation)
            sizes.append(len(words))
    step = (cue.end - cue.start) / len(said)
    times = pairwise(cue.start + step * n for n in range(len(said) + 1))
    timed = tuple(SourceWord(word, *span, 1.0) for word, span in zip(said, times, strict=True))
    whole = replace(joined(translations, sizes), score=fmean([t.score for _, t in parts] or [1]))
    markup = Markup(
        tuple(start for start in starts if start.place or start.voice),
        cue.event,
        translated_tags(cue.tags, said, whole) if cue.tags else (),
        len(cue.lines) * cue.is_sign,
    )
    transcript = Transcript(join_words(said), timed)
    return CueSegment(number, cue.start, cue.end, transcript, whole, source, target, markup)
