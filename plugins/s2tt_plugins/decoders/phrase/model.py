"""A trained model's folder. docs/training.md describes it."""

import json
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from s2tt import ConfigurationError
from s2tt._base.array_folders import read_manifest, reading
from s2tt._base.atomic import atomic_write, reporting_writes
from s2tt._lab.bitext.compiled import Array
from s2tt_plugins._ngrams.table import UNKNOWN, NgramModel
from s2tt_plugins.decoders.phrase import FORMAT, MANIFEST
from s2tt_plugins.decoders.phrase.features import DEFAULT_WEIGHTS
from s2tt_plugins.decoders.phrase.table import PhraseTable

LM_FOLDER = "language-model"


def table_folder(number: int) -> str:
    return f"table-{number + 1}"


def write_manifest(folder: Path, facts: dict[str, Any]) -> None:
    others = {f"table_{number}": 0.0 for number in range(2, facts["tables"] + 1)}
    content = {"format": FORMAT, "version": 1, "weights": DEFAULT_WEIGHTS | others} | facts
    with reporting_writes(folder), atomic_write(folder / MANIFEST) as file:
        file.write(json.dumps(content, indent=1) + "\n")


class PhraseModel:
    def __init__(self, folder: Path) -> None:
        if not folder.is_dir():
            raise ConfigurationError(f"{folder}: no such model folder")
        if not (folder / MANIFEST).exists() and (folder / ".training").exists():
            raise ConfigurationError(
                f"{folder}: its training is unfinished; run it again to resume"
            )
        self.folder, self._facts = folder, read_manifest(folder / MANIFEST, FORMAT)
        with reading(folder / MANIFEST):
            self.source_language: str = self._facts["source_language"]
            self.target_language: str = self._facts["target_language"]
            self.identity: str = self._facts["trained_from"]
            count = self._facts["tables"]
            self.tables = [PhraseTable.open(folder / table_folder(n)) for n in range(count)]
            self.feature_names = [*DEFAULT_WEIGHTS, *(f"table_{n + 1}" for n in range(1, count))]
            self.weights = np.array([float(self._facts["weights"][n]) for n in self.feature_names])
            if not (np.isfinite(self.weights).all() and self.tables):
                raise ValueError("expected a table and finite weights")
        self.lm = NgramModel.open(folder / LM_FOLDER)

    @cached_property
    def lm_ids(self) -> list[Array]:
        """For each table, its target words as the language model numbers them."""
        known = self.lm.ids.get
        return [
            np.array([known(w, UNKNOWN) for w in t.target_words], np.int32) for t in self.tables
        ]

    def store_weights(self, weights: Array) -> None:
        self.weights = weights.round(5)
        named = dict(zip(self.feature_names, self.weights.tolist(), strict=True))
        write_manifest(self.folder, self._facts | {"weights": named})
