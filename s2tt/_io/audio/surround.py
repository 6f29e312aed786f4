"""Chooses the mix of three or more channels: the centre, and any other with speech of its own."""

from collections.abc import Sequence

import numpy as np

from s2tt._io.audio.steps import Listener, Step, Weights

# Unnamed channels are taken to be in the order of WAV, where 5.1 and 7.1 have the centre third.
_USUAL_CENTRE = {6: 2, 8: 2}
_EMPTY = 1e-4
_OPPOSED = -0.5
# Counts of frames.
_A_SYLLABLE = 3
_A_WORD = 12
_ECHO = 8
# What is remembered, after each step, of which channels spoke at the same time as the centre.
_DECAY = 0.8


class SurroundMix:
    def __init__(self, listener: Listener, names: Sequence[str]) -> None:
        self._listener, self._count = listener, len(names)
        usual = None if "FL" in names else _USUAL_CENTRE.get(len(names))
        self._centre = names.index("FC") if "FC" in names else usual
        self._others = [
            n for n, name in enumerate(names) if n != self._centre and not name.startswith("LFE")
        ]
        self._speaking: list[int] = []
        self._dialogue, self._overlap = 0.0, np.zeros(len(names))

    def choose(self, window: Sequence[Step]) -> Weights:
        """The mix for the step in the middle of `window`."""
        covariance = np.sum([step.covariance for step in window], axis=0)
        levels, centre = covariance.diagonal(), self._centre
        voiced = np.array(
            [self._listener.voiced(window, self._only(n)) for n in range(self._count)]
        )
        if centre is not None and levels[centre] <= _EMPTY * levels[self._others].max():
            centre = None
        dialogue = np.zeros_like(voiced[0]) if centre is None else voiced[centre]
        has_dialogue = dialogue.sum() >= _A_SYLLABLE
        self._dialogue = _DECAY * self._dialogue + dialogue.sum()
        self._overlap = _DECAY * self._overlap + (voiced & dialogue).sum(axis=1)
        echoes = np.convolve(dialogue, np.ones(2 * _ECHO + 1))[_ECHO:-_ECHO] > 0
        speaking = [
            n
            for n in self._others
            if (voiced[n] & ~echoes).sum() >= (_A_SYLLABLE if n in self._speaking else _A_WORD)
            and not self._is_background(n)
        ]
        if speaking or has_dialogue:
            self._speaking = speaking
        weights = np.zeros(self._count)
        if centre is not None and (has_dialogue or not self._speaking):
            weights[centre] = 1.0
        audible = [n for n in self._others if levels[n] > _EMPTY * levels.max()]
        if chosen := speaking or ([] if weights.any() else self._while_quiet(audible)):
            loudest = max(chosen, key=lambda n: levels[n])
            for n in chosen:
                is_opposed = covariance[n, loudest] < _OPPOSED * np.sqrt(
                    levels[n] * levels[loudest]
                )
                weights[n] = (-1 if is_opposed else 1) / len(chosen)
            # The polarity follows the first channel, so that it holds from step to step.
            weights[chosen] *= np.sign(weights[chosen[0]])
        return tuple(map(float, weights))

    def _while_quiet(self, audible: list[int]) -> list[int]:
        return [n for n in self._speaking if n in audible] or audible

    def _is_background(self, channel: int) -> bool:
        """A channel that talks over the dialogue holds a crowd, a song or a copy of it."""
        return bool(self._dialogue > _A_WORD and self._overlap[channel] > self._dialogue / 2)

    def _only(self, channel: int) -> Weights:
        return tuple(float(n == channel) for n in range(self._count))
