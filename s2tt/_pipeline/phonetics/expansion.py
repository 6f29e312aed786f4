"""Phonetic expansion: adds sound-alike words or phonemes that the recogniser did not list."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from pathlib import Path

from s2tt._base.errors import ConfigurationError
from s2tt._base.text.words import word_key
from s2tt._pipeline.phonetics.confusions import NONE, Confusions
from s2tt._pipeline.phonetics.dictionary import Sound, load_dictionary
from s2tt._values.lattice import Lattice
from s2tt._values.lattice_operations import Link, in_order
from s2tt._values.network import EPSILON, Arc, ConfusionNetwork, Hypothesis

_MIN_POSTERIOR = 0.02
_MOST_SOUND_ALIKES = 2
_MOST_PATHS = 30
_SHARE_OF_DOUBT = 0.3


class Phonetics:
    def __init__(self, confusions: str, dictionary: str, language: str) -> None:
        if not confusions:
            raise ConfigurationError(
                "phonetics.confusions is not set: make that file with `s2tt train confusions`"
            )
        self.confusions = Confusions.load(Path(confusions).expanduser())
        self.dictionary = load_dictionary(dictionary, language)
        self._spellings: dict[Sound, list[str]] = defaultdict(list)
        for word in self.confusions.words:
            for sound in self.dictionary.pronounce(word):
                self._spellings[sound].append(word)

    def phoneme_lattice(self, network: ConfusionNetwork) -> Lattice:
        """Every arc as its phonemes. Those of the best path are widened by the matrix."""
        links: list[Link] = []
        inner = count(len(network) + 1)
        for n, (slot, best) in enumerate(zip(network.slots, network.best.words, strict=True)):
            top = slot.arcs[0].posterior or 1.0
            for arc in (
                a for a in slot.arcs if a.posterior >= _MIN_POSTERIOR * top or a is slot.arcs[0]
            ):
                sound = next(iter(self.dictionary.pronounce(arc.word)), (EPSILON,))
                nodes = [n, *(next(inner) for _ in sound[1:]), n + 1]
                confidence = arc.posterior if word_key(arc.word) == word_key(best) else 1.0
                for k, phoneme in enumerate(sound):
                    prior = 0.0 if k else math.log(max(arc.posterior / top, _MIN_POSTERIOR))
                    for label, odds in self._rivals(phoneme, confidence):
                        links.append((nodes[k], nodes[k + 1], label, prior + math.log(odds)))
        return in_order(links, 0, len(network))

    def with_sound_alikes(self, network: ConfusionNetwork) -> ConfusionNetwork:
        """Add words one phoneme away from each best word.

        They share part of its error probability.
        """
        slots, paths = list(network.slots), network.hypotheses(_MOST_PATHS)
        best = paths[0]
        for n, (slot, word) in enumerate(zip(network.slots, best.words, strict=True)):
            spare = _SHARE_OF_DOUBT * (1 - slot.posterior_of(word))
            alikes = Counter(
                {w: p for w, p in self._alikes(word).items() if not slot.posterior_of(w)}
            )
            for other, weight in alikes.most_common(_MOST_SOUND_ALIKES):
                if (posterior := spare * weight / alikes.total()) >= _MIN_POSTERIOR:
                    arcs = (*slots[n].arcs, Arc(other, posterior))
                    mass = max(1.0, sum(arc.posterior for arc in arcs))
                    slots[n] = replace(
                        slot, arcs=tuple(Arc(a.word, a.posterior / mass) for a in arcs)
                    )
                    odds = min(1.0, posterior / max(slot.posterior_of(word), _MIN_POSTERIOR))
                    words = (*best.words[:n], other, *best.words[n + 1 :])
                    paths.append(Hypothesis(words, best.posterior * odds))
        total = sum(path.posterior for path in paths) or 1.0
        shared = tuple(replace(path, posterior=path.posterior / total) for path in paths)
        return ConfusionNetwork(tuple(slots), shared)

    def _rivals(self, phoneme: str, confidence: float) -> Iterator[tuple[str, float]]:
        """Labels and their odds against the phoneme. A missed phoneme joins the previous label."""
        yield phoneme, 1.0
        if phoneme:
            widened = self.confusions.widened(phoneme, confidence)
            odds = {
                q: p / max(widened[phoneme], _MIN_POSTERIOR)
                for q, p in widened.items()
                if q != phoneme
            }
            missed = self.confusions.matrix.get(NONE, {})
            odds |= {f"{phoneme} {q}": p * (1 - confidence) for q, p in missed.items() if q}
            yield from ((label, value) for label, value in odds.items() if value >= _MIN_POSTERIOR)

    def _alikes(self, word: str) -> dict[str, float]:
        matrix, weights = self.confusions.matrix, defaultdict[str, float](float)
        for sound in self.dictionary.pronounce(word):
            nearby = {sound: 1.0}
            for k, phoneme in enumerate(sound):
                for q, p in matrix.get(phoneme, {}).items():
                    nearby.setdefault((*sound[:k], *[q] * bool(q), *sound[k + 1 :]), p)
                for q, p in matrix.get(NONE, {}).items():
                    nearby.setdefault((*sound[: k + 1], q, *sound[k + 1 :]), p)
            for other, probability in nearby.items():
                for spelling in self._spellings.get(other, ()):
                    weights[spelling] += probability * math.sqrt(self.confusions.words[spelling])
        return weights
