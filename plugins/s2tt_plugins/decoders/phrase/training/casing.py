"""Truecasing: a word at the start of a sentence takes the case that it has elsewhere."""

import numpy as np

from s2tt.training import Corpus

_BEFORE_A_SENTENCE = frozenset([*'.!?:"“«¿¡-–—(', "...", "--"])


def truecase(corpus: Corpus) -> Corpus:
    opens = np.array([word in _BEFORE_A_SENTENCE for word in corpus.words], bool)[corpus.tokens]
    is_first = np.append(True, opens)
    is_first[corpus.starts] = True
    is_first = is_first[:-1]
    counts = np.bincount(corpus.tokens[~is_first], minlength=len(corpus.words))
    usual = {
        corpus.words[word].lower(): word for word in np.argsort(counts, kind="stable").tolist()
    }
    choice = np.array([usual[word.lower()] for word in corpus.words], np.int32)
    return Corpus(
        corpus.words, np.where(is_first, choice[corpus.tokens], corpus.tokens), corpus.starts
    )
