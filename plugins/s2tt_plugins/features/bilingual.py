"""How well each word fits the source, and the other words of its sentence."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from s2tt._lab.bitext.lexicon import BACKWARD, FORWARD, learn_lexicon
from s2tt._lab.bitext.pair_table import PairTable
from s2tt.confidence import Material, Measures, Sentence
from s2tt.interfaces import Context
from s2tt.training import Bitext, Corpus
from s2tt_plugins.features import LexiconOptions
from s2tt_plugins.features.context import with_context

_FLOOR = 1e-4
_INFORMATION_FLOOR = 1e-7


@dataclass(frozen=True)
class Lexicon:
    options: LexiconOptions
    context: Context
    uses_examples = False

    def learn(self, material: Material, folder: Path) -> None:
        aligner = self.context.plugin("aligner", "ibm1", stem=0)
        lexicon = learn_lexicon(material.bitext, aligner, most_pairs=self.options.most_pairs)
        lexicon.save(folder / "lexicon")

    def open(self, folder: Path) -> "_OpenedLexicon":
        return _OpenedLexicon(PairTable.open(folder / "lexicon"))


@dataclass(frozen=True)
class _OpenedLexicon:
    table: PairTable

    def measure(self, sentence: Sentence) -> Measures:
        source, heads = sentence._source, sentence._target.head_tokens
        found = self.table.look_up(source.tokens, heads)
        forward, backward = found[..., FORWARD], found[..., BACKWARD]
        # IBM 1's NULL word counts as one more source word, and gives every word the floor.
        mean = np.log(forward.sum(axis=0) / (len(forward) + 1) + _FLOOR)
        linked = [source.heads[origin] for origin in sentence.origins]
        best, covered = forward.argmax(axis=0), np.sqrt(forward.max(axis=1))
        shift = np.abs((best + 0.5) / len(forward) - (np.arange(len(heads)) + 0.5) / len(heads))
        rivals = [self.table.row(token).values() for token in source.tokens]
        strongest = np.array([max(row, default=0.0) for row in rivals])
        return with_context("best", np.log(forward.max(axis=0) + _FLOOR)) | {
            "ibm1": mean.tolist(),
            "backward": np.log(backward.max(axis=0) + _FLOOR).tolist(),
            "linked": np.sqrt(forward[linked, range(len(heads))]).tolist(),
            "usual": (forward.max(axis=0) / (strongest[best] + _FLOOR)).tolist(),
            "source_certainty": strongest[linked].tolist(),
            "shift": shift.tolist(),
            "unknown": [head not in self.table.column_ids for head in heads],
            "mean_ibm1": float(mean.mean()),
            "coverage": float(covered.mean()),
            "source_unknown": float((strongest == 0).mean()),
            "translations": float(np.mean([sum(p > 0.05 for p in row) for row in rivals])),
        }


@dataclass(frozen=True)
class Triggers:
    options: LexiconOptions
    context: Context
    uses_examples = False

    def learn(self, material: Material, folder: Path) -> None:
        source, target = material.bitext.source, material.bitext.target
        for name, given in (("cross", source), ("intra", target)):
            _information(given, target, self.options.most_pairs).save(folder / name)

    def open(self, folder: Path) -> "_OpenedTriggers":
        return _OpenedTriggers(PairTable.open(folder / "cross"), PairTable.open(folder / "intra"))


@dataclass(frozen=True)
class _OpenedTriggers:
    cross: PairTable
    intra: PairTable

    def measure(self, sentence: Sentence) -> Measures:
        heads, measures = sentence._target.head_tokens, dict[str, Any]()
        within = self.intra.look_up(heads, heads)[..., 0] * np.not_equal.outer(heads, heads)
        across = self.cross.look_up(sentence._source.tokens, heads)[..., 0]
        for name, table in (("intra", within), ("cross", across)):
            measures[name] = np.log(table.mean(axis=0) + _INFORMATION_FLOOR)
            measures[f"mean_{name}"] = float(measures[name].mean())
        return measures


def _information(given: Corpus, target: Corpus, most_pairs: int) -> PairTable:
    from s2tt_plugins._alignment.pairs import index_pairs
    from s2tt_plugins._alignment.triggers import mutual_information

    # The tokens are lower-case already, so that `index_pairs` keeps their numbers.
    pairs = index_pairs(Bitext(given, target))
    information = mutual_information(pairs)
    kept = np.argsort(-information, kind="stable")[: min(most_pairs, np.count_nonzero(information))]
    ids = pairs.sources[kept], pairs.targets[kept]
    return PairTable.build((given.words, target.words), ids, information[kept, None].astype("f4"))
