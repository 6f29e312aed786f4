"""Decodes along a route. Probabilities and links are carried back to the words that were said."""

from dataclasses import dataclass, replace

from s2tt._base.text.languages import base_language
from s2tt._base.text.scripts import has_script, to_script
from s2tt._base.text.words import split_words
from s2tt._pipeline.translation.editing import rewrite
from s2tt._pipeline.translation.guard import GuardedDecoder
from s2tt._pipeline.translation.routes import PIVOT, Leg, Route
from s2tt._values.network import ConfusionNetwork
from s2tt._values.origins import origins_of
from s2tt._values.segment import transcript_of
from s2tt.interfaces import Decoder, Decoding, Request, Rival

_MOST_PATHS = 8


@dataclass(frozen=True, kw_only=True)
class SpokenRequest(Request):
    """With the recogniser's own translation of the segment, on the same clock."""

    english: ConfusionNetwork


@dataclass(frozen=True)
class _LegDecoder:
    """Gives the decoder the leg's own target, which may be a variant."""

    decoder: Decoder
    leg: Leg

    def prepare(self, source_language: str, target_language: str) -> None:
        self.decoder.prepare(*self.leg)

    def decode(self, request: Request) -> Decoding:
        return self.decoder.decode(replace(request, target_language=self.leg[1]))


@dataclass(frozen=True)
class RouteDecoder:
    """Each leg is guarded. The text comes out in the script of `target`."""

    decoder: Decoder
    route: Route
    target: str

    def prepare(self, source_language: str, target_language: str) -> None:
        for leg in self.route.legs:
            self.decoder.prepare(*leg)

    def decode(self, request: Request) -> Decoding:
        legs = list(self.route.legs)
        if isinstance(request, SpokenRequest):
            decoding = _from_speech(request)
        else:
            leg = legs.pop(0)
            decoding = self._decode_leg(replace(request, prefix=()) if legs else request, leg)
        if legs and decoding.words:
            second = Request(
                network=ConfusionNetwork.from_words(decoding.words),
                source_language=PIVOT,
                target_language=request.target_language,
                draft=request.draft,
                prefix=request.prefix,
            )
            decoding = _chain(decoding, self._decode_leg(second, legs[0]))
        if not has_script(self.target):
            return decoding
        return rewrite(decoding, lambda text: to_script(text, self.target))

    def _decode_leg(self, request: Request, leg: Leg) -> Decoding:
        own = replace(request, source_language=leg[0], target_language=base_language(leg[1]))
        return GuardedDecoder(_LegDecoder(self.decoder, leg)).decode(own)


def _from_speech(request: SpokenRequest) -> Decoding:
    """An English word is linked to the source word that was said at its time."""
    said, english = transcript_of(request.network).words, transcript_of(request.english)
    timed = [word for word in english.words for _ in split_words(word.word)]
    middles = [(word.start + word.end) / 2 for word in said]
    links = tuple(
        (min(range(len(said)), key=lambda i: abs(middles[i] - (word.start + word.end) / 2)), j)
        for j, word in enumerate(timed)
    )
    rivals = tuple(Rival(p.text, p.posterior) for p in request.english.hypotheses(_MOST_PATHS))
    is_whole = len(timed) == len(split_words(english.text))
    probabilities = tuple(word.confidence for word in timed) if is_whole else ()
    return Decoding(
        english.text, probabilities, rivals, tuple(w.word for w in said), links * is_whole
    )


def _chain(first: Decoding, second: Decoding) -> Decoding:
    """A word is only as likely as the English word that it stands for."""
    middles = origins_of(first.words, second)
    origins = origins_of(first.source, first) if first.source else []
    probabilities = second.probabilities
    if first.probabilities and probabilities:
        pairs = zip(probabilities, middles, strict=True)
        probabilities = tuple(p * first.probabilities[middle] for p, middle in pairs)
    links = tuple((origins[middle], j) for j, middle in enumerate(middles) if origins)
    return replace(second, probabilities=probabilities, source=first.source, links=links)
