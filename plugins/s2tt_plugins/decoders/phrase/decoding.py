"""From an n-best list to text, word posteriors and links."""

from collections import Counter

from s2tt._base.text.tokens import detokenise, group_into_words
from s2tt._lab.bitext.compiled import Array
from s2tt.interfaces import Decoding, Rival
from s2tt.toolkit import is_punctuation, softmax, word_spans
from s2tt_plugins.decoders.phrase.search.derivations import Derivation
from s2tt_plugins.decoders.phrase.search.graph import Graph


def decoding_of(
    derivations: list[Derivation], graph: Graph, weights: Array, language: str
) -> Decoding:
    """A token's posterior is the n-best mass of the hypotheses that hold it as often."""
    shares = softmax([float(derivation.features @ weights) for derivation in derivations])
    sentences = [derivation.tokens for derivation in derivations]
    texts, bags = [detokenise(s, language) for s in sentences], [Counter(s) for s in sentences]
    best, tokens = derivations[0], sentences[0]
    chosen = sorted(edge for piece in best.pieces for edge in piece.edges if graph.labels[edge])
    origins = [link for piece in best.pieces for link in piece.links]
    posteriors = [
        min(1.0, sum(s * min(1, bag[t] / bags[0][t]) for s, bag in zip(shares, bags, strict=True)))
        for t in tokens
    ]
    probabilities, links = [], []
    for number, members in enumerate(_tokens_of_words(texts[0], tokens, language)):
        lettered = [index for index in members if not is_punctuation(tokens[index])] or members
        probabilities.append(min(posteriors[index] for index in lettered))
        links += [(chosen.index(edge), number) for i in members if (edge := origins[i]) is not None]
    return Decoding(
        texts[0],
        tuple(probabilities),
        tuple(map(Rival, texts, shares)),
        tuple(graph.labels[edge] for edge in chosen),
        tuple(sorted(set(links))),
    )


def _tokens_of_words(text: str, tokens: list[str], language: str) -> list[list[int]]:
    """In a script without spaces, a word of the text is not always one group of tokens."""
    groups, spans = group_into_words(tokens, language), list(word_spans(text))
    if len(groups) == len(spans):
        return groups
    return [[min(len(tokens) - 1, start * len(tokens) // len(text))] for start, _ in spans]
