"""Errors put into good translations, whose labels are then exact and free (Raybaud 2012)."""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Literal

from sacrebleu.metrics.bleu import BLEU

from s2tt._base.text.words import is_punctuation, join_words, split_words
from s2tt._lab.bitext.lexicon import pivot_synonyms
from s2tt._lab.bitext.pair_table import PairTable
from s2tt._values.sentence import Sentence, Tokens
from s2tt.confidence import Example
from s2tt.training import LanguageModel

ErrorModel = Literal["chain", "runs"]

_RIGHT_AFTER_RIGHT = 0.9
_WRONG_AFTER_WRONG = 0.5
_MEAN_RUNS = {True: 12, False: 2}
_FARTHEST_MOVE = 4
_STEM = 4
_CANDIDATES = 12
_SYNONYM = 0.03


class ErrorInjector:
    """With `labelled` examples, the run lengths of the `runs` model are learned from them."""

    def __init__(
        self,
        lexicon: PairTable,
        language_model: LanguageModel,
        languages: tuple[str, str],
        model: ErrorModel = "chain",
        labelled: Sequence[Example] = (),
    ) -> None:
        self._lexicon, self._language_model = lexicon, language_model
        self._languages, self._model = languages, model
        self._random, self._bleu = random.Random(0), BLEU(effective_order=True)
        self._runs: dict[bool, list[int]] = defaultdict(list)
        for example in labelled:
            for is_right, run in groupby(example.right):
                self._runs[is_right].append(len(list(run)))
        self._families: dict[str, list[str]] = defaultdict(list)
        for word in filter(str.isalpha, lexicon.columns):
            self._families[_stem(word)].append(word)

    def example(self, source: str, reference: str) -> Example:
        offered = Counter[str]()
        for token in Tokens.of(split_words(source), self._languages[0]).tokens:
            offered.update(self._lexicon.row(token))
        placed: list[tuple[float, str, bool]] = []
        good = split_words(reference)
        for place, (word, is_right) in enumerate(zip(good, self._rights(), strict=False)):
            history = [text.lower() for _, text, _ in placed[-2:]]
            is_kept = is_right or is_punctuation(word)
            placed += (
                [(place, word, True)] if is_kept else self._error(place, word, offered, history)
            )
        placed.sort(key=lambda entry: entry[0])
        words = [(part, is_right) for _, text, is_right in placed for part in split_words(text)]
        # If the errors left the text as it was (a move past the end), every word is right.
        is_intact = [word for word, _ in words] == good
        text = join_words(word for word, _ in words)
        return Example(
            sentence=Sentence.from_texts(source, text, *self._languages),
            right=tuple(is_right or is_intact for _, is_right in words),
            correction=reference,
            rating=min(1.0, self._bleu.sentence_score(text, [reference]).score / 100),
            typical=False,
        )

    def _rights(self) -> Iterator[bool]:
        is_right = self._random.random() < _RIGHT_AFTER_RIGHT
        while self._model == "chain":
            yield is_right
            stays = _RIGHT_AFTER_RIGHT if is_right else _WRONG_AFTER_WRONG
            is_right ^= self._random.random() >= stays
        while True:
            seen, mean = self._runs[is_right], _MEAN_RUNS[is_right]
            length = self._random.choice(seen) if seen else self._random.randint(1, 2 * mean - 1)
            yield from [is_right] * length
            is_right = not is_right

    def _error(
        self, place: int, word: str, offered: Counter[str], history: list[str]
    ) -> list[tuple[float, str, bool]]:
        kind = self._random.choice(("move", "ending", "substitute", "insert"))
        head = Tokens.of([word], self._languages[1]).head_tokens[0]
        kin = [other for other in self._families.get(_stem(head), ()) if other != head]
        if kind == "ending" and kin:
            return [(place, _in_place_of(word, head, self._random.choice(kin)), False)]
        if kind != "move" and (other := self._draw_word(head, offered, history)):
            if kind == "insert":
                return [(place - 0.1, other, False), (place, word, True)]
            return [(place, _in_place_of(word, head, other), False)]
        distance = self._random.randint(1, _FARTHEST_MOVE) + 0.5
        return [(place + distance * (self._random.choice((-1, 1)) if place else 1), word, False)]

    def _draw_word(self, head: str, offered: Counter[str], history: list[str]) -> str | None:
        """Drawn from IBM1(word | source) LM(word | history), and no synonym of `head`."""
        if not offered:
            return None
        synonyms = pivot_synonyms(self._lexicon, head)
        drawn = self._random.choices(list(offered), list(offered.values()), k=_CANDIDATES)
        drawn = [w for w in drawn if w.isalpha() and w != head and synonyms.get(w, 0) < _SYNONYM]
        fits = [self._language_model.score([*history, w])[-2].log_probability for w in drawn]
        return self._random.choices(drawn, [math.exp(fit) for fit in fits])[0] if drawn else None


def _stem(word: str) -> str:
    return word[: max(_STEM, len(word) - 3)][: _STEM + 2]


def _in_place_of(word: str, head: str, other: str) -> str:
    """`other` with the case and punctuation of `word`, so that they do not reveal the label."""
    start = word.lower().find(head)
    if start < 0:
        return other
    cased = other.capitalize() if word[start].isupper() else other
    return word[:start] + cased + word[start + len(head) :]
