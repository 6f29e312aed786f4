"""The phonetic route: the same tables, looked up by the phonemes of their source phrases."""

import logging
from pathlib import Path

import numpy as np

from s2tt import ConfusionNetwork, Lattice
from s2tt._base.array_folders import open_folder, save_folder
from s2tt._lab.bitext.compiled import Array
from s2tt._pipeline.phonetics.expansion import Phonetics
from s2tt.interfaces import Context
from s2tt.toolkit import ModelStore
from s2tt_plugins.decoders.phrase.model import PhraseModel
from s2tt_plugins.decoders.phrase.table import (
    Index,
    PhraseTable,
    build_index,
    gather_runs,
    word_hashes,
)

log = logging.getLogger(__name__)

_FORMAT = "s2tt phonetic index"
_LONGEST_PHRASE = 3
_VARIANTS = 2
PHONEMES_A_WORD = 3.5


class PhoneticIndex:
    def __init__(self, model: PhraseModel, context: Context) -> None:
        self._phonetics: Phonetics = context._phonetics(model.source_language)

        def build(folder: Path) -> None:
            log.info("Phonetising %s (first use only)", model.folder)
            for number, table in enumerate(model.tables):
                save_folder(
                    folder / str(number), _FORMAT, phonetise(table, self._phonetics)._asdict()
                )

        name = f"phonetic-{model.identity:.16}-{self._phonetics.dictionary.identity:.8}"
        folder = ModelStore(context.cache_dir).obtain(name, build)
        stored = (open_folder(folder / str(n), _FORMAT) for n in range(len(model.tables)))
        self.indexes = [Index(*map(arrays.__getitem__, Index._fields)) for arrays in stored]

    def lattice(self, network: ConfusionNetwork) -> Lattice:
        return self._phonetics.phoneme_lattice(network)


def phonetise(table: PhraseTable, phonetics: Phonetics) -> Index:
    """Each short source phrase under every mix of its words' first two pronunciations."""
    variants = [phonetics.dictionary.pronounce(word)[:_VARIANTS] for word in table.source_words]
    counts, spellings = np.array([len(v) for v in variants]), [p for v in variants for p in v]
    firsts, sizes = np.cumsum(counts) - counts, np.array([len(p) for p in spellings])
    phonemes = word_hashes([phoneme.lower() for spelling in spellings for phoneme in spelling])
    tokens, starts = table.sources
    groups: list[Array] = []
    rows: list[Array] = []
    for length in range(1, _LONGEST_PHRASE + 1):
        phrases = np.flatnonzero(np.diff(starts) == length)
        words = tokens[starts[phrases, None] + np.arange(length)]
        for mix in np.ndindex(*[_VARIANTS] * length):
            exists = (counts[words] > mix).all(axis=1)
            groups.append(phrases[exists])
            rows.append(firsts[words[exists]] + mix)
    chosen, group = np.concatenate([row.ravel() for row in rows]), np.concatenate(groups)
    symbols = gather_runs(phonemes, (np.cumsum(sizes) - sizes)[chosen], sizes[chosen]).tokens
    bounds = np.cumsum(np.concatenate([[0], *(sizes[row].sum(axis=1) for row in rows)]))
    return build_index(symbols, bounds, table.entry_starts[group], table.entry_starts[group + 1])
