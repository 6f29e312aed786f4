"""How often a word was wrong before: alone, beside its neighbours, and for its source word."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from s2tt._base.array_folders import open_folder, reading, save_folder
from s2tt._lab.bitext.pair_table import PairTable
from s2tt._lab.estimators.labels import tokens_of
from s2tt.confidence import Material, Measures, Sentence
from s2tt.interfaces import Context, Options
from s2tt.training import Corpus
from s2tt_plugins.features.context import with_context

_FORMAT = "s2tt error counts"
_VIEWS = ("word", "ending", "after", "before", "pair", "source")
_PRIOR_WEIGHT = 4.0
_LEAST_TOGETHER = 2


@dataclass(frozen=True)
class History:
    options: Options
    context: Context
    uses_examples = True

    def learn(self, material: Material, folder: Path) -> None:
        # Copies of one recording are counted once, and artificial errors not at all.
        distinct = {e.group or id(e): e for e in material.examples if e.typical or e.group}
        examples = list(distinct.values())
        counts: dict[str, list[int]] = defaultdict(lambda: [0, 0])
        for example in examples:
            for keys, is_right in zip(_keys(example.sentence), example.right, strict=True):
                for key in ("", *keys):
                    counts[key][is_right] += 1
        kept = {key: pair for key, pair in counts.items() if sum(pair) > 1}
        table = np.array(list(kept.values()), np.int32).reshape(-1, 2)
        save_folder(folder / "errors", _FORMAT, {"counts": table}, keys=list(kept))
        corrected = [e for e in examples if e.correction]
        sources = Corpus.from_sentences(sorted(set(e.sentence._source.tokens)) for e in corrected)
        corrections = Corpus.from_sentences(
            sorted(set(tokens_of(e.correction, e.sentence.request.target_language)))
            for e in corrected
        )
        _cooccurrence_table(sources, corrections).save(folder / "corrections")

    def open(self, folder: Path) -> "_Opened":
        stored = open_folder(folder / "errors", _FORMAT)
        with reading(folder):
            counts = dict(zip(stored["keys"], stored["counts"].tolist(), strict=True))
        return _Opened(counts, PairTable.open(folder / "corrections"))


@dataclass(frozen=True)
class _Opened:
    counts: dict[str, list[int]]
    corrections: PairTable

    def measure(self, sentence: Sentence) -> Measures:
        seen = np.array([[self.counts.get(k, (0, 0)) for k in keys] for keys in _keys(sentence)])
        wrong, right = self.counts.get("", (0, 0))
        usual = (right + 1) / (wrong + right + 2)
        measures: dict[str, Any] = {}
        for number, view in enumerate(_VIEWS):
            total = seen[:, number].sum(axis=1)
            # The counts in context are sparse, so they back off to the word's own rate.
            prior = measures["word"] if view in ("after", "before", "pair") else usual
            measures[view] = (seen[:, number, 1] + _PRIOR_WEIGHT * prior) / (total + _PRIOR_WEIGHT)
            measures[f"{view}_seen"] = np.log1p(total)
        found = self.corrections.look_up(sentence._source.tokens, sentence._target.head_tokens)
        measures |= with_context("record", (measures["after"] + measures["before"]) / 2)
        return measures | {
            "expected": found[..., 0].max(axis=0),
            "mean_word": float(measures["word"].mean()),
        }


def _keys(sentence: Sentence) -> Iterator[list[str]]:
    heads, sources = ["", *sentence._target.head_tokens, ""], sentence._source.head_tokens
    for n, origin in enumerate(sentence.origins, start=1):
        word, source = heads[n], sources[origin]
        parts = (word, word[-3:], f"{heads[n - 1]} {word}", f"{word} {heads[n + 1]}")
        yield [f"{view} {key}" for view, key in enumerate((*parts, f"{source} {word}", source))]


def _cooccurrence_table(sources: Corpus, corrections: Corpus) -> PairTable:
    """The chance that a correction holds a word, given a word of its source."""
    from scipy import sparse

    given, wanted = (
        sparse.csr_array((np.ones(len(c.tokens)), c.tokens, c.starts), (len(c), len(c.words)))
        for c in (sources, corrections)
    )
    pairs = (given.T @ wanted).tocoo()
    chances = pairs.data / (np.asarray(given.sum(axis=0))[pairs.row] + 2)
    kept = (pairs.data >= _LEAST_TOGETHER) & (chances >= 0.1)
    values = chances[kept, None].astype(np.float16)
    return PairTable.build(
        (sources.words, corrections.words), (pairs.row[kept], pairs.col[kept]), values
    )
