"""WER, BLEU and chrF, and significance by paired bootstrap resampling."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import Levenshtein
from sacrebleu.metrics.base import Metric
from sacrebleu.metrics.bleu import BLEU
from sacrebleu.metrics.chrf import CHRF

from s2tt._base.text.words import bare_text, split_words

RESAMPLES = 1000
_Lines = Sequence[str]


@dataclass(frozen=True)
class Score:
    """`margin` is half the 95% interval. `p_value` compares with the first system."""

    value: float
    margin: float
    p_value: float | None
    signature: str


class _Measure(Protocol):
    """A corpus score that follows from the sum of each line's counts."""

    def counts(self, output: _Lines, references: Sequence[_Lines]) -> list[list[int]]: ...

    def value(self, totals: list[int]) -> float: ...

    def signature(self) -> str: ...


class _WordErrorRate:
    def counts(self, output: _Lines, references: Sequence[_Lines]) -> list[list[int]]:
        def errors(line: str, reference: str) -> list[int]:
            wanted = split_words(reference)
            return [Levenshtein.distance(split_words(line), wanted), len(wanted)]

        rows = zip(output, *references, strict=True)
        return [min(errors(line, reference) for reference in row) for line, *row in rows]

    def value(self, totals: list[int]) -> float:
        return 100 * totals[0] / max(1, totals[1])

    def signature(self) -> str:
        return "ref:closest"


@dataclass(frozen=True)
class _Sacre:
    """Calls two private methods of sacreBLEU, as its own significance test does."""

    metric: Metric

    def counts(self, output: _Lines, references: Sequence[_Lines]) -> Any:
        return self.metric._extract_corpus_statistics(output, references)

    def value(self, totals: list[int]) -> float:
        return float(self.metric._compute_score_from_stats(totals).score)

    def signature(self) -> str:
        return str(self.metric.get_signature())


def compare(
    systems: Sequence[_Lines], references: Sequence[_Lines], verbatim: bool = False
) -> list[dict[str, Score]]:
    """Each system's scores, with a seeded paired bootstrap against the first.

    Case and punctuation are dropped, unless `verbatim`.
    """
    if not verbatim:
        systems, references = (
            [list(map(bare_text, t)) for t in side] for side in (systems, references)
        )
    sample = " ".join(references[0][:100])
    is_unspaced = len(split_words(sample)) > 2 * len(sample.split())
    measures: dict[str, _Measure] = {
        "WER": _WordErrorRate(),
        "BLEU": _Sacre(BLEU(force=True, tokenize="char" if is_unspaced else "13a")),
        "chrF": _Sacre(CHRF()),
    }
    results: list[dict[str, Score]] = [{} for _ in systems]
    for name, measure in measures.items():
        runs = [_bootstrap(measure, np.array(measure.counts(s, references))) for s in systems]
        signature = f"text:{'verbatim' if verbatim else 'bare'}|{measure.signature()}"
        for rank, (value, resampled) in enumerate(runs):
            low, high = np.percentile(resampled, [2.5, 97.5])
            p_value = _p_value(value - runs[0][0], resampled - runs[0][1]) if rank else None
            results[rank][name] = Score(value, float(high - low) / 2, p_value, signature)
    return results


def _bootstrap(measure: _Measure, counts: NDArray[np.int64]) -> tuple[float, NDArray[np.float64]]:
    # The seed is fixed, so every system gets the same resamples and the test is paired.
    generator = np.random.default_rng(0)
    draws = (generator.integers(len(counts), size=len(counts)) for _ in range(RESAMPLES))
    resampled = [measure.value(counts[draw].sum(axis=0).tolist()) for draw in draws]
    return measure.value(counts.sum(axis=0).tolist()), np.array(resampled)


def _p_value(difference: float, resampled: NDArray[np.float64]) -> float:
    """Two-sided: how often chance alone moves the difference as far as it lies from zero."""
    as_far = np.abs(resampled - resampled.mean()) >= abs(difference)
    return (int(as_far.sum()) + 1) / (len(resampled) + 1)
