"""Inter-lingual triggers (Lavecchia, Smaïli and Langlois): a lexicon from counts, with no EM."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from pydantic import Field

from s2tt import hookimpl
from s2tt.interfaces import Context, Options, Plugin
from s2tt.training import Aligner, Alignment, Bitext

_SHARE_OF_SMALLEST = 0.5


class TriggerOptions(Options):
    variant: Literal["trig", "sym", "smooth"] = "trig"
    triggers: int = Field(20, ge=1)
    stem: int = Field(5, ge=0)


def trigger_table(information: Any, given: Any, own: Any, mutual: Any, variant: str) -> Any:
    """P(other word | given word). `own` marks the given word's triggers, `mutual` those of both."""

    def totals(values: Any) -> Any:
        return np.bincount(given, values)[given]

    plain, symmetric = (information * c / (totals(information * c) + 1e-30) for c in (own, mutual))
    if variant != "smooth":
        return plain if variant == "trig" else symmetric
    smallest = np.ones(given.max() + 1)
    np.minimum.at(smallest, given[mutual], symmetric[mutual])
    agreed, others = totals(mutual), totals(own & ~mutual)
    discount = _SHARE_OF_SMALLEST * smallest[given] * (others > 0)
    smoothed = np.where(
        mutual, symmetric - discount, own * discount * agreed / np.maximum(others, 1)
    )
    return np.where(agreed > 0, smoothed, plain)


@dataclass(frozen=True)
class TriggerAligner:
    options: TriggerOptions
    context: Context

    def align(self, bitext: Bitext) -> Alignment:
        from s2tt_plugins._alignment import em
        from s2tt_plugins._alignment.pairs import index_pairs
        from s2tt_plugins._alignment.triggers import among_best, mutual_information

        pairs = index_pairs(bitext, self.options.stem)
        information, sides = mutual_information(pairs), (pairs.sources, pairs.targets)
        best = [among_best(information, given, self.options.triggers) for given in sides]
        tables = (
            trigger_table(information, given, own, best[0] & best[1], self.options.variant)
            for given, own in zip(sides, best, strict=True)
        )
        # The diagonal prior is applied, as a lexicon cannot tell two occurrences of a word apart.
        model = em.model_of_weights(pairs, *tables)
        return em.posteriors(pairs, model, em.DIAGONAL, self.context.threads)


@hookimpl
def s2tt_aligners() -> Iterator[Plugin[Aligner]]:
    yield Plugin(
        name="triggers",
        summary="Mutual information between words: Trig-n, Sym-n or Smooth-n",
        load=TriggerAligner,
        options=TriggerOptions,
    )
