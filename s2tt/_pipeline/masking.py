"""Words that a speaker does not want shown."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from s2tt._base.text.words import UNSPACED, join_words, spaced, split_words
from s2tt._values.network import Arc, ConfusionNetwork
from s2tt._values.segment import Segment

_LETTER = rf"[^\W{UNSPACED}]"


class Masks:
    """Words or phrases, in any case. One that ends in `*` stands for all that begin so."""

    def __init__(self, phrases: Sequence[str] = ()) -> None:
        patterns = [_pattern(phrase) for phrase in phrases if phrase.strip("* ")]
        self._pattern = re.compile("|".join(patterns), re.IGNORECASE) if patterns else None

    def in_words(self, words: Sequence[str]) -> list[str]:
        """As many words, so that times and scores stay with them."""
        text = join_words(words)
        spans = [match.span() for match in self._pattern.finditer(text)] if self._pattern else []
        if not spans:
            return list(words)
        masked = []
        for word, end in zip(words, accumulate(map(len, spaced(text, words))), strict=True):
            start, shown = end - len(word), word
            for first, stop in reversed(spans):
                first, stop = max(first - start, 0), min(stop, end) - start
                if first < stop:
                    shown = shown[:first] + "*" * min(stop - first, 3) + shown[stop:]
            masked.append(shown)
        return masked

    def in_text(self, text: str) -> str:
        return self._pattern.sub("***", text) if self._pattern else text

    def in_network(self, network: ConfusionNetwork) -> ConfusionNetwork:
        """Before translation, so that no language gets the word. It loses its rivals too."""
        if not self._pattern or not network.slots:
            return network
        best = network.best.words
        hidden = {n: w for n, w in enumerate(self.in_words(best)) if w != best[n]}

        def shown(place: int, word: str) -> str:
            return hidden.get(place) or self.in_text(word)

        slots = (
            replace(slot, arcs=(Arc(hidden[n], 1.0),))
            if n in hidden
            else replace(slot, arcs=tuple(Arc(shown(n, a.word), a.posterior) for a in slot.arcs))
            for n, slot in enumerate(network.slots)
        )
        paths = (
            replace(path, words=tuple(shown(n, word) for n, word in enumerate(path.words)))
            for path in network.paths
        )
        return ConfusionNetwork(tuple(slots), tuple(paths))

    def in_translation(self, segment: Segment) -> Segment:
        if not self._pattern:
            return segment
        own, plain = segment.translation, [word.word for word in segment.translation.words]
        masked = self.in_words(plain)
        pieces = zip(spaced(own.text, plain), plain, masked, strict=True)
        text = "".join(piece.removesuffix(word) + shown for piece, word, shown in pieces)
        words = tuple(replace(w, word=shown) for w, shown in zip(own.words, masked, strict=True))
        doubts = tuple(
            replace(d, reason=self.in_text(d.reason), alternative=self.in_text(d.alternative))
            for d in own.doubts
        )
        return replace(segment, translation=replace(own, text=text, words=words, doubts=doubts))


def _pattern(phrase: str) -> str:
    words = (re.escape(word).replace("'", "['’]") for word in split_words(phrase.strip("* ")))
    ending = f"{_LETTER}*" if phrase.rstrip().endswith("*") else f"(?!{_LETTER})"
    return f"(?<!{_LETTER})" + r"[\s,-]*".join(words) + ending
