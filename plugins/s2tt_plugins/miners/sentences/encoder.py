"""A multilingual sentence encoder as evidence."""

from functools import cache

import ctranslate2
import numpy as np
from sklearn.preprocessing import normalize
from tokenizers import Tokenizer

from s2tt._base.progress import steps
from s2tt._lab.bitext.compiled import Array
from s2tt.interfaces import Context
from s2tt.toolkit import ModelStore
from s2tt_plugins._ct2.bert import bert_spec
from s2tt_plugins._ct2.models import model_folder, reading_model
from s2tt_plugins._ct2.pool import model_arguments
from s2tt_plugins.miners.sentences.pairing import Window
from s2tt_plugins.miners.sentences.paths import LINKS, SHAPES, window_sums
from s2tt_plugins.miners.sentences.side import Side

_BATCH = 32
_MOST_PIECES = 128
_NEUTRAL_COSINE = 0.55
_LOG_ODDS_PER_COSINE = 25.0
_COST_OF_MERGING = 1.5


def encode(texts: list[str], name: str, context: Context) -> Array:
    """Unit vectors: the mean of each sentence's last states."""
    folder = model_folder(name, {"bert": bert_spec}, ModelStore(context.cache_dir))
    with reading_model(name):
        threads = {"inter_threads": 1, "intra_threads": context.threads}
        model = ctranslate2.Encoder(str(folder), **model_arguments(context) | threads)
        tokenizer = Tokenizer.from_str((folder / "tokenizer.json").read_text("utf-8"))
    tokenizer.no_padding()
    tokenizer.enable_truncation(_MOST_PIECES)
    pieces, vectors = [tokenizer.encode(text).ids for text in texts], {}
    order = sorted(range(len(texts)), key=lambda n: len(pieces[n]))
    for first in steps(range(0, len(order), _BATCH), "Encoding"):
        batch = order[first : first + _BATCH]
        states = model.forward_batch([pieces[n] for n in batch]).last_hidden_state
        for n, own in zip(batch, np.array(states.to_device(ctranslate2.Device.cpu)), strict=True):
            vectors[n] = own[: len(pieces[n])].mean(axis=0)
    return normalize(np.array([vectors[n] for n in range(len(texts))]))


class Embeddings:
    def __init__(self, source: Side, target: Side, name: str, context: Context) -> None:
        both = encode(source.texts + target.texts, name, context)
        self.vectors = both[: len(source)], both[len(source) :]
        self._lengths = source.lengths, target.lengths

    def of_window(self, window: Window) -> Array:
        """The vector of several sentences is the sum of theirs, by length."""

        @cache
        def spans(side: int, size: int) -> Array:
            rows = (window.source, window.target)[side]
            weighted = self.vectors[side][rows] * self._lengths[side][rows, None]
            return normalize(window_sums(weighted, size, fill=0))

        return np.array(
            [
                _odds(spans(0, a) @ spans(1, b).T) * (a + b) / 2
                - _COST_OF_MERGING * (a + b - 2) ** 2
                for a, b in SHAPES[:LINKS].tolist()
            ]
        )

    def of_pairs(self, sources: Array, targets: Array) -> Array:
        return _odds(np.einsum("ij,ij->i", self.vectors[0][sources], self.vectors[1][targets]))


def _odds(cosines: Array) -> Array:
    return _LOG_ODDS_PER_COSINE * (cosines - _NEUTRAL_COSINE)
