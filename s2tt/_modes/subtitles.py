"""Subtitles in, subtitles out: whole sentences are translated, and shared out among their cues."""

import re
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import accumulate, groupby, pairwise
from pathlib import Path
from statistics import fmean

from s2tt._base.errors import ConfigurationError
from s2tt._base.text.language_id import language_of
from s2tt._base.text.languages import AUTO
from s2tt._base.text.words import begins_sentence, join_words, split_words
from s2tt._io.subtitles.breaks import Token, break_costs
from s2tt._io.subtitles.reading import Cue
from s2tt._pipeline.text_pipeline import TextPipeline
from s2tt._values.network import ConfusionNetwork
from s2tt._values.segment import ScoredWord, Segment, SourceWord, Transcript, Translation, joined
from s2tt.interfaces import Request

_LONGEST_PAUSE_S = 1.5
_LONGEST_SENTENCE = 60
_TURN = re.compile(r"[-–—]\s*(?=\D)")
_SOUND = re.compile(r"[\[(♪].*[\])♪]")


@dataclass(frozen=True)
class _Piece:
    """Words of one cue and one sentence. A dash before them marks a new speaker."""

    cue: int
    words: list[str]
    dash: str = ""
    stands_alone: bool = False


def translate_cues(
    pipeline: TextPipeline, cues: Sequence[Cue], name: str, targets: Sequence[str]
) -> Iterator[Segment]:
    """A segment for each cue and target, with the cue's own times."""
    source = _language(pipeline.config.source_language, cues, name)
    sentences = list(_sentences(cues))
    pool = ThreadPoolExecutor(pipeline.config.utterances_at_once)
    try:
        for target in targets if cues else ():
            pipeline.prepare(source, target)
            done = [
                pool.submit(_translate_sentence, pipeline, s, source, target) for s in sentences
            ]
            parts = (part for future in done for part in future.result())
            for number, own in groupby(parts, lambda part: part[0].cue):
                yield _segment(number, cues[number], list(own), source, target)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _language(stated: str, cues: Sequence[Cue], name: str) -> str:
    if stated != AUTO or not cues:
        return stated
    text = " ".join(line for cue in cues[:500] for line in cue.lines)
    if language := language_of(text, Path(name)):
        return language
    raise ConfigurationError(f"{name}: its language cannot be told: give --from")


def _sentences(cues: Sequence[Cue]) -> Iterator[list[_Piece]]:
    sentence: list[_Piece] = []
    for piece in (piece for number, cue in enumerate(cues) for piece in _pieces(number, cue)):
        if sentence and not _continues_sentence(sentence, piece, cues):
            yield sentence
            sentence = []
        sentence.append(piece)
    if sentence:
        yield sentence


def _pieces(number: int, cue: Cue) -> Iterator[_Piece]:
    turns: list[_Piece] = []
    for line in cue.lines:
        dash, is_sound = _TURN.match(line), bool(_SOUND.fullmatch(line))
        words = split_words(line[dash.end() :] if dash else line)
        if dash or is_sound or not turns or turns[-1].stands_alone:
            turns.append(_Piece(number, [], line[0] if dash else "", is_sound))
        turns[-1].words.extend(words)
    for turn in turns:
        stops = [n for n, pair in enumerate(pairwise(turn.words), 1) if begins_sentence(*pair)]
        for first, stop in pairwise([0, *stops, len(turn.words)]):
            for at in range(first, stop, _LONGEST_SENTENCE):
                words = turn.words[at : min(stop, at + _LONGEST_SENTENCE)]
                yield replace(turn, words=words, dash="" if at else turn.dash)


def _continues_sentence(sentence: list[_Piece], piece: _Piece, cues: Sequence[Cue]) -> bool:
    last = sentence[-1]
    return (
        not (piece.dash or piece.stands_alone or last.stands_alone)
        and not begins_sentence(last.words[-1], piece.words[0])
        and -0.1 <= cues[piece.cue].start - cues[last.cue].end <= _LONGEST_PAUSE_S
        and sum(len(part.words) for part in (*sentence, piece)) <= _LONGEST_SENTENCE
    )


def _translate_sentence(
    pipeline: TextPipeline, pieces: list[_Piece], source: str, target: str
) -> list[tuple[_Piece, Translation]]:
    words = [word for piece in pieces for word in piece.words]
    whole = Translation(join_words(words), 1.0, tuple(ScoredWord(w, 1.0, 0) for w in words))
    if any(map(str.isalpha, whole.text)):
        network = ConfusionNetwork.from_words(words)
        request = Request(network=network, source_language=source, target_language=target)
        translation = pipeline.translate(request)
        # If the translation is empty, keep the source with scores of 0, so that the cue stays.
        untranslated = replace(whole, words=tuple(replace(w, score=0.0) for w in whole.words))
        whole = translation if translation.words else untranslated
    if len(whole.words) < len(pieces):
        return [
            part
            for piece in pieces
            for part in _translate_sentence(pipeline, [piece], source, target)
        ]
    starts = list(accumulate((len(piece.words) for piece in pieces), initial=0))
    spans = pairwise(_cuts(whole, starts, target))
    return [
        (piece, _slice_translation(whole, *span, start, len(piece.words)))
        for piece, span, start in zip(pieces, spans, starts, strict=False)
    ]


def _cuts(whole: Translation, starts: list[int], language: str) -> list[int]:
    """Where to split a translation among cues: at good breaks, near the source's boundaries."""
    count, parts = len(whole.words), len(starts) - 1
    breaks = break_costs([Token(word.word) for word in whole.words], language)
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
    return Translation(
        join_words(w.word for w in words), fmean(w.score for w in words), words, doubts
    )


def _segment(
    number: int, cue: Cue, parts: list[tuple[_Piece, Translation]], source: str, target: str
) -> Segment:
    said, translations = list[str](), list[Translation]()
    for piece, translation in parts:
        if piece.dash:
            translations.append(Translation(piece.dash, 1.0, (ScoredWord(piece.dash, 1.0, 0),)))
        translations.append(translation)
        said += [piece.dash] * bool(piece.dash) + piece.words
    sizes = [n for piece, _ in parts for n in [1] * bool(piece.dash) + [len(piece.words)]]
    step = (cue.end - cue.start) / len(said)
    times = pairwise(cue.start + step * n for n in range(len(said) + 1))
    words = tuple(SourceWord(word, *span, 1.0) for word, span in zip(said, times, strict=True))
    whole = replace(joined(translations, sizes), score=fmean(t.score for _, t in parts))
    return Segment(
        number, cue.start, cue.end, Transcript(join_words(said), words), whole, source, target
    )
