"""Steers any decoder by the checks of meaning."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from s2tt._base.text.words import ends_sentence, join_words, split_words
from s2tt._pipeline.checks.findings import findings
from s2tt._pipeline.checks.pair import Finding, Pair
from s2tt._pipeline.translation import retries
from s2tt._pipeline.translation.editing import rewrite, with_source, with_text
from s2tt._pipeline.translation.normalization import normalize, without_title_case
from s2tt._pipeline.translation.prefix import with_prefix
from s2tt._pipeline.translation.source_path import follow_source
from s2tt._values.network import ConfusionNetwork
from s2tt._values.origins import origins_of
from s2tt.interfaces import Decoder, Decoding, Request

_LONGEST_ANSWER = 2
_MOST_SPLITS = 2
# What a finding costs. One that says "left untranslated" costs this for each word.
_COSTS = {"untranslated": 0.5, "omission": 2.0, "name": 0.8}
_SYMBOLS_AT_EDGES = re.compile(r"((?:[♪♫#*>]+ )*)(.*?)((?: ?[♪♫]+)*)", re.DOTALL)


class GuardedDecoder:
    """Prefers a candidate that passes the checks. If none does, it decodes again in other ways."""

    def __init__(self, decoder: Decoder) -> None:
        self._decoder = decoder

    def prepare(self, source_language: str, target_language: str) -> None:
        self._decoder.prepare(source_language, target_language)

    def decode(self, request: Request) -> Decoding:
        if request.lattice is not None or not request.network.best.text:
            return self._decoder.decode(request)
        return _Attempts(self._decoder, request).best(_MOST_SPLITS)


@dataclass(frozen=True)
class _Attempts:
    decoder: Decoder
    request: Request

    @property
    def _languages(self) -> tuple[str, str]:
        return self.request.source_language, self.request.target_language

    def best(self, splits: int) -> Decoding:
        request = self.request
        said = [word for word in request.network.best.words if word]
        text = normalize(request.network.best.text, request.source_language)
        before, inner, after = _SYMBOLS_AT_EDGES.fullmatch(text).groups()  # type: ignore[union-attr]
        if (before or after) and inner.strip() and not request.prefix:
            decoding = self._for(inner).best(splits)
            return with_source(rewrite(decoding, lambda own: before + own + after), said)
        if text != request.network.best.text:
            return with_source(self._for(text)._checked(splits), said)
        return self._checked(splits)

    def _checked(self, splits: int) -> Decoding:
        request = self.request
        if request.draft:
            return self._translate_network()
        words = request.network.best.text.split()
        if (
            len(split_words(request.network.best.text)) <= _LONGEST_ANSWER
            and ends_sentence(words[-1])
            and not request.prefix
        ):
            variants = retries.short_answer_variants(
                self._translate, request.network.best.text, self._languages
            )
            best = min((with_source(v, words) for v in variants), key=self._cost)
        else:
            best = self._translate_network()
        best = self._mend_units(best)
        source = self._source_of(best)
        for other in self._others(best, source, splits) if self._cost(best) else ():
            other = self._mend_units(with_source(with_prefix(other, request.prefix), source))
            best = min(best, other, key=self._cost)
            if not self._cost(best):
                break
        return self._mend(best, self._findings(best))

    def _others(self, first: Decoding, source: Sequence[str], splits: int) -> Iterator[Decoding]:
        """Cheapest first. Each is made only if all before it failed."""
        found, text, language = self._findings(first), join_words(source), self._languages[0]
        kinds = {finding.kind for finding in found}
        if "untranslated" in kinds and (plain := without_title_case(text, language)) != text:
            yield self._translate(plain)
        lost = [finding.lost for finding in found if finding.lost]
        if lost and "omission" not in kinds:
            masked = retries.with_placeholders(self._translate, text, lost, self._languages)
            yield from [masked] if masked else []
        if splits and len(clauses := retries.clauses_of(source, language)) > 1:
            unforced = _Attempts(self.decoder, replace(self.request, prefix=()))
            yield retries.in_clauses(lambda part: unforced._for(part)._checked(splits - 1), clauses)

    def _for(self, text: str) -> "_Attempts":
        network = ConfusionNetwork.from_words(split_words(text))
        return _Attempts(self.decoder, replace(self.request, network=network))

    def _translate(self, text: str) -> Decoding:
        return self._for(text)._translate_network()

    def _translate_network(self) -> Decoding:
        request = self.request
        if request.draft:
            return self.decoder.decode(request)
        decoding = self.decoder.decode(replace(request, check=self._cost))
        if not self._cost(decoding):
            return decoding
        # A decoder that ignores `check` may still have a rival that passes.
        rivals = sorted(decoding.rivals, key=lambda rival: -rival.weight)
        others = (
            with_text(decoding, rival.text)
            for rival in rivals
            if len(request.network.hypotheses(2)) == 1
        )
        return next((other for other in others if not self._cost(other)), decoding)

    def _source_of(self, decoding: Decoding) -> list[str]:
        path = follow_source(self.request.network, decoding.source).best
        return [word for word in path.words if word]

    def _findings(self, decoding: Decoding) -> list[Finding]:
        source = self._source_of(decoding)
        origins = origins_of(source, decoding)
        return findings(Pair(source, decoding.words, origins, *self._languages))

    def _cost(self, decoding: Decoding) -> float:
        if not decoding.words:
            return math.inf
        return sum(
            _COSTS.get(f.kind, 1.0) * (f.stop - f.first if f.kind == "untranslated" else 1)
            for f in self._findings(decoding)
        )

    def _mend_units(self, decoding: Decoding) -> Decoding:
        """A wrong unit is replaced at once. A wrong number is only when all else has failed."""
        return self._mend(decoding, [f for f in self._findings(decoding) if not f.lost])

    def _mend(self, decoding: Decoding, found: list[Finding]) -> Decoding:
        text = join_words(decoding.words)
        fixed = len(join_words(self.request.prefix))
        repairs = sorted(
            (f.repair for f in found if f.repair and f.repair[0][0] >= fixed), reverse=True
        )
        for (start, end), right in repairs:
            text = text[:start] + right + text[end:]
        return with_text(decoding, text) if repairs else decoding
