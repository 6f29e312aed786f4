"""What the models do for the editor: translate again, score again, offer other wordings."""

import threading
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from statistics import fmean
from typing import Any

from rapidfuzz.distance import Levenshtein

from s2tt._apps.review.retyping import retyped_translation
from s2tt._base.text.counterparts import counterparts
from s2tt._base.text.languages import is_caption
from s2tt._base.text.words import join_words, split_words, word_key
from s2tt._config.schema import Config
from s2tt._io.subtitles.cue import Cue
from s2tt._io.subtitles.markup import CueSegment
from s2tt._modes.subtitles import translate_cues_between
from s2tt._pipeline.text_pipeline import TextPipeline
from s2tt._values.segment import Segment, Transcript, Translation, network_of
from s2tt.interfaces import Decoding, Rephraser, Request

_MOST_ALTERNATIVES = 6
_LONGEST_GAP = 1


class EditorModels:
    """Loads nothing until it is asked, so that the editor opens at once."""

    def __init__(self, config: Config) -> None:
        self._pipeline = TextPipeline(config)
        self._cached_decode = lru_cache(maxsize=64)(self._decode)
        self._lock = threading.Lock()

    def translate(self, segment: Segment) -> Translation:
        if _is_caption(segment):
            return retyped_translation(Translation("", 1.0, ()), segment.source.text)
        if isinstance(segment, CueSegment):
            return replace(self._translate_cue(segment), doubts=())
        request = _request(segment)
        decoding = self._cached_decode(request)
        return self._pipeline.explain(request, decoding, self._pipeline.score(request, decoding))

    def rescore(self, segment: Segment, offered: str) -> Translation:
        """Score an edited translation.

        Typed words are scored without the n-best list, because a person's wording need not be in
        it.
        """
        request, text = _request(segment), segment.translation.text
        if _is_caption(segment) or not segment.translation.words:
            return segment.translation
        decoding = self._pipeline.force_decode(request, text, self._cached_decode(request))
        as_machine, as_person = (
            self._pipeline.score(request, seen).words
            for seen in (decoding, replace(decoding, rivals=()))
        )
        kept = counterparts(split_words(offered), decoding.words)
        words = tuple(
            machine if is_same else person
            for machine, person, (_, is_same) in zip(as_machine, as_person, kept, strict=True)
        )
        return replace(segment.translation, score=fmean(word.score for word in words), words=words)

    def alternatives(self, segment: Segment, first: int, stop: int) -> list[dict[str, Any]]:
        """Replacements for words around the span, and other things that may have been said."""
        request, words = _request(segment), [word.word for word in segment.translation.words]
        found = _source_alternatives(segment.source, segment.translation, first, stop)
        if _is_caption(segment):
            return found
        texts = [
            r.text for r in sorted(self._cached_decode(request).rivals, key=lambda r: -r.weight)
        ]
        if isinstance(decoder := self._pipeline.decoder, Rephraser):
            texts += decoder.rephrase(request, words, first, stop)
        changes = (_change(words, split_words(text), first, stop) for text in texts)
        distinct = {word_key(c["label"]): c for c in reversed(list(filter(None, changes)))}
        return [*found, *reversed(distinct.values())][: len(found) + _MOST_ALTERNATIVES]

    def _translate_cue(self, segment: CueSegment) -> Translation:
        """Turn by turn, so that dashes and labels stay as they are."""
        words = split_words(segment.source.text)
        places = {0, *(turn.source_place for turn in segment.markup.turns)}
        starts = sorted(place for place in places if place < len(words))
        if not starts:
            return Translation("", 1.0, ())
        lines = tuple(join_words(words[a:b]) for a, b in pairwise([*starts, len(words)]))
        # A voice for each line keeps turns apart that have no mark.
        cue = Cue(segment.start, segment.end, lines, tuple(map(str, starts)))
        languages = segment.source_language, segment.target_language
        with self._lock:
            (translated,) = translate_cues_between(self._pipeline, [cue], *languages)
        return translated.translation

    def _decode(self, request: Request) -> Decoding:
        with self._lock:
            self._pipeline.prepare(request.source_language, request.target_language)
        return self._pipeline.decode(request)


def _request(segment: Segment) -> Request:
    return Request(
        network=network_of(segment.source),
        source_language=segment.source_language,
        target_language=segment.target_language,
    )


def _is_caption(segment: Segment) -> bool:
    return is_caption(segment.source_language, segment.target_language)


def _source_alternatives(
    source: Transcript, translation: Translation, first: int, stop: int
) -> list[dict[str, Any]]:
    places, source_words = (
        {w.origin for w in translation.words[first:stop]},
        [w.word for w in source.words],
    )
    rivals = [(arc, n) for n, w in enumerate(source.words) if n in places for arc in w.alternatives]
    return [
        {
            "side": "source",
            "label": f"{source_words[n]} → {arc.word or '(nothing)'}",
            "text": join_words([*source_words[:n], arc.word, *source_words[n + 1 :]]),
        }
        for arc, n in sorted(rivals, key=lambda rival: -rival[0].posterior)[:3]
    ]


def _change(words: list[str], other: list[str], first: int, stop: int) -> dict[str, Any] | None:
    """The part of `other` that differs at the span, put into the sentence as it stands."""
    blocks: list[list[int]] = []
    for kind, *ends in Levenshtein.opcodes(words, other).as_list():
        if kind == "equal":
            continue
        if blocks and ends[0] - blocks[-1][1] <= _LONGEST_GAP:
            blocks[-1][1::2] = ends[1::2]
        else:
            blocks.append(ends)
    touching = [block for block in blocks if block[0] < stop and block[1] > first]
    if not touching:
        return None
    (start, _, other_start, _), (_, end, _, other_end) = touching[0], touching[-1]
    new = other[other_start:other_end]
    text = join_words([*words[:start], *new, *words[end:]])
    return {"side": "translation", "label": join_words(new) or "(nothing)", "text": text}
