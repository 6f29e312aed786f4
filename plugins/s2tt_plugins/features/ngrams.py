"""How well each word fits its neighbours, by language models of both languages."""

import math
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

from s2tt.confidence import Material, Measures, Sentence
from s2tt.interfaces import Context, Options
from s2tt.training import LanguageModel, WordScore
from s2tt_plugins.features.context import with_context

_MODELS = {
    "forward3": (3, False),
    "forward5": (5, False),
    "backward3": (3, True),
    "backward5": (5, True),
}
_SOURCE_MODELS = {"source_forward": (3, False), "source_backward": (3, True)}
_LOWEST = -16.0


@dataclass(frozen=True)
class Ngrams:
    options: Options
    context: Context
    uses_examples = False

    def learn(self, material: Material, folder: Path) -> None:
        bitext = material.bitext
        for models, corpus in ((_MODELS, bitext.target), (_SOURCE_MODELS, bitext.source)):
            for name, (order, backward) in models.items():
                self._kind(order=order, backward=backward).train(corpus, folder / name)

    def open(self, folder: Path) -> "_Opened":
        kind = self._kind()
        return _Opened({name: kind.open(folder / name) for name in _MODELS | _SOURCE_MODELS})

    def _kind(self, **changes: Any) -> Any:
        return self.context.plugin("language_model", "kneser-ney", **changes)


@dataclass(frozen=True)
class _Opened:
    models: dict[str, LanguageModel]

    def measure(self, sentence: Sentence) -> Measures:
        target, measures = sentence._target, dict[str, Any]()
        for name, (order, is_backward) in _MODELS.items():
            scores = self.models[name].score(target.tokens)
            logs = [max(_LOWEST, score.log_probability) for score in scores]
            measures |= with_context(name, [logs[head] for head in target.heads])
            measures[f"mean_{name}"] = fmean(logs)
            if order == 3:
                levels = backoff_levels(scores[:-1], is_backward)
                side = "backward_backoff" if is_backward else "backoff"
                measures |= with_context(side, [levels[head] for head in target.heads])
                measures[f"mean_{side}"] = fmean(levels)
        source = sentence._source
        for name in _SOURCE_MODELS:
            scores = self.models[name].score(source.tokens)
            logs = [max(_LOWEST, score.log_probability) for score in scores]
            measures[name] = [logs[source.heads[origin]] for origin in sentence.origins]
            measures[f"mean_{name}"] = fmean(logs)
        reached = Counter(score.order for score in scores)
        shares = {f"source_order{n}": reached[n] / len(scores) for n in range(4)}
        return measures | shares | {"source_unknown": math.log1p(reached[0])}


def backoff_levels(scores: list[WordScore], is_backward: bool) -> list[float]:
    """For the last word of `u v w`, a score for what the trigram model holds of the three."""
    orders = [score.order for score in scores][:: -1 if is_backward else 1]
    levels = []
    for before, order in zip([2, *orders], orders, strict=False):
        if order == 2:
            levels.append(0.8 if before >= 2 else 0.6)
        elif order == 1:
            levels.append((0.2, 0.3, 0.4)[min(before, 2)])
        else:
            levels.append(1.0 if order else 0.1)
    return levels[:: -1 if is_backward else 1]
