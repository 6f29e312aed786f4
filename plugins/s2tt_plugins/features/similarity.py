"""Compares each word with the source's, in the states of a multilingual sentence encoder.

This is BERTScore (Zhang et al. 2020) across languages. It needs neither a translator nor audio.
"""

from collections.abc import Sequence
from typing import Any

import ctranslate2
import numpy as np
from sentencepiece import SentencePieceProcessor

from s2tt._base.text.word_lists import is_function_word
from s2tt.confidence import Measures, Sentence
from s2tt.interfaces import Context
from s2tt.toolkit import ModelStore
from s2tt_plugins._ct2.bert import bert_spec
from s2tt_plugins._ct2.models import model_folder, reading_model
from s2tt_plugins._ct2.multilingual import ENCODER
from s2tt_plugins._ct2.pool import model_arguments, shared_pool

_POSITIONS = 512
_USUAL_COSINE = 0.8


class Similarity:
    def __init__(self, context: Context) -> None:
        name = ENCODER.name
        folder = model_folder(name, {"bert": bert_spec}, ModelStore(context.cache_dir))
        with reading_model(name):
            self._encoder = ctranslate2.Encoder(str(folder), **model_arguments(context))
            # The same pieces as in tokenizer.json, in a fifth of the memory.
            self._subwords = SentencePieceProcessor(str(folder / "sentencepiece.bpe.model"))
        self._pool = shared_pool(context.threads)

    def measure(self, sentence: Sentence) -> Measures:
        source, target = map(self._pieces_of_words, (sentence.source_words, sentence.words))
        theirs, ours = self._pool.run(self._encode, source, target, is_urgent=True)
        cosines = _unit([own.mean(axis=0) for own in ours]) @ (
            _unit([own.mean(axis=0) for own in theirs]).T
        )
        precision, recall, partner = (
            cosines.max(axis=1),
            cosines.max(axis=0),
            cosines.argmax(axis=1),
        )
        places, padded = np.arange(len(ours)), np.pad(precision, 1, mode="edge")
        source_pieces = _unit(np.vstack(theirs)).T
        language = sentence.request.target_language
        is_content = np.array([not is_function_word(word, language) for word in sentence.words])
        of_words = {
            "best": precision,
            "worst_piece": np.array(
                [(_unit(own) @ source_pieces).max(axis=1).min() for own in ours]
            ),
            "origin": cosines[places, sentence.origins],
            "origin_covered": recall[sentence.origins],
            "outdone": recall[partner] - precision,
            "mutual": cosines.argmax(axis=0)[partner] == places,
            "neighbours": (padded[:-2] + padded[2:]) / 2,
            "lead": precision - cosines.mean(axis=1),
        }
        heard = zip(sentence.slots, sentence.source_words, strict=True)
        doubt = np.array([1 - slot.posterior_of(word) for slot, word in heard])[sentence.origins]
        whole = _unit([np.vstack(side).mean(axis=0) for side in (ours, theirs)])
        return {
            **{name: values.tolist() for name, values in of_words.items()},
            **{f"content_{name}": (v * is_content).tolist() for name, v in of_words.items()},
            "content": is_content.tolist(),
            # Likeness to a word that was misheard is no comfort.
            "best_if_misheard": (doubt * (precision - _USUAL_COSINE)).tolist(),
            "precision": float(precision.mean()),
            "recall": float(recall.mean()),
            "sentence": float(whole[0] @ whole[1]),
        }

    def _pieces_of_words(self, words: Sequence[str]) -> list[list[str]]:
        return [self._subwords.encode(word, out_type=str) or ["<unk>"] for word in words]

    def _encode(self, *sides: list[list[str]]) -> list[list[Any]]:
        """For each side and word, the states of its pieces. A long side is read in parts."""
        found = []
        for words in sides:
            pieces, states = [piece for word in words for piece in word], []
            for first in range(0, len(pieces), _POSITIONS - 2):
                part = ["<s>", *pieces[first : first + _POSITIONS - 2], "</s>"]
                last = self._encoder.forward_batch([part]).last_hidden_state
                states.append(np.array(last.to_device(ctranslate2.Device.cpu))[0, 1:-1])
            found.append(np.split(np.vstack(states), np.cumsum([len(w) for w in words])[:-1]))
        return found


def _unit(vectors: Any) -> Any:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
