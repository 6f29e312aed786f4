"""Terminology constraints for any decoder, by the least invasive step that works."""

from collections.abc import Sequence
from dataclasses import replace

from rapidfuzz.distance import Indel

from s2tt._base.text.words import split_words, word_spans
from s2tt._pipeline.glossary.sounds import edges_of, letters_of
from s2tt._pipeline.translation.editing import with_text
from s2tt._values.glossary import Occurrence, Terms, is_name, tokens_in
from s2tt._values.network import ConfusionNetwork
from s2tt._values.origins import origins_of
from s2tt._values.segment import transcript_of
from s2tt.interfaces import Decoder, Decoding, Request

_SAME_NAME = 0.8
_LONGEST_ENDING = 2
_Span = tuple[int, int]


def decode_with_terms(decoder: Decoder, request: Request, terms: Terms) -> Decoding:
    """Decode so that the translation holds the glossary's terms.

    If a term is missing, put it into the source and decode again. If it still is, replace the
    aligned words.
    """
    source = request.network.best.text
    wanted = list(terms.occurrences(source))
    decoding = _respell_names(decoder.decode(request), wanted)
    if all(_places(decoding.text, term.target) for term in wanted):
        return decoding
    shown = source
    for term in reversed(wanted):
        if not _places(decoding.text, term.target):
            shown = shown[: term.start] + term.target + shown[term.end :]
    network = ConfusionNetwork.from_words(split_words(shown))
    if shown != source or len(request.network.hypotheses(2)) > 1:
        decoding = _respell_names(
            decoder.decode(replace(request, network=network, lattice=None)), wanted
        )
    for term in wanted:
        if not _places(decoding.text, term.target):
            decoding = _replace_aligned_words(decoding, source, term, wanted)
    return decoding


def term_score_floors(request: Request, decoding: Decoding, terms: Terms) -> dict[int, float]:
    """The least score of each word of a glossary term: the ASR confidence of its source words."""
    source, floors = transcript_of(request.network), dict[int, float]()
    for term in terms.occurrences(source.text):
        said = _words_at(source.text, (term.start, term.end))
        confidence = min((w.confidence for w in source.words[said[0] : said[-1] + 1]), default=0.0)
        for place in _places(decoding.text, term.target):
            floors |= dict.fromkeys(_words_at(decoding.text, place), confidence)
    return floors


def _places(text: str, target: str) -> list[_Span]:
    """The spans of `target` in `text`. A word that is no name may be capitalised or inflected."""
    tokens, wanted = tokens_in(text), [token[0] for token in tokens_in(target)]

    def fits(written: str, word: str) -> bool:
        longest = len(word) + _LONGEST_ENDING * (len(word) > 3)
        is_inflected = written.lower().startswith(word) and len(written) <= longest
        return written == word or (is_inflected and not is_name(word))

    runs = (tokens[n : n + len(wanted)] for n in range(len(tokens) - len(wanted) + 1))
    return [(r[0].start(), r[-1].end()) for r in runs if all(map(fits, (t[0] for t in r), wanted))]


def _respell_names(decoding: Decoding, wanted: Sequence[Occurrence]) -> Decoding:
    """Restore the glossary's spelling of near-miss names.

    MT models drop a name's accents and capitals, or change it towards a word they know.
    """
    for term in wanted:
        text, letters = decoding.text, letters_of(term.target)
        due = sum(other.target == term.target for other in wanted)
        if not is_name(term.target) or len(_places(text, term.target)) >= due:
            continue
        tokens, size, taken = tokens_in(text), len(tokens_in(term.target)), _taken(text, wanted)
        spans = [
            (tokens[first].start(), last.end())
            for first in range(len(tokens))
            for last in tokens[first : first + size + 1]
        ]
        alike = {
            (a, b): Indel.normalized_similarity(letters_of(text[a:b]), letters)
            for a, b in spans
            if all(b <= c or d <= a for c, d in taken)
        }
        if alike and alike[best := max(alike, key=alike.__getitem__)] >= _SAME_NAME:
            decoding = _replaced(decoding, best, term.target)
    return decoding


def _replace_aligned_words(
    decoding: Decoding, source: str, term: Occurrence, wanted: Sequence[Occurrence]
) -> Decoding:
    """Replace the words aligned to the term's source. If there are none, insert it in order."""
    text, spans = decoding.text, list(word_spans(decoding.text))
    said = _words_at(source, (term.start, term.end))
    origins = origins_of(split_words(source), decoding)
    taken = {n for place in _taken(text, wanted) for n in _words_at(text, place)}
    linked = [n for n, origin in enumerate(origins) if origin in said and n not in taken]
    if not linked:
        later = (spans[n][0] for n, i in enumerate(origins) if i > said[0] and n - 1 not in taken)
        end = len(text.rstrip(".!?…。 "))
        place = next(later, None)
        if place is None:
            return _replaced(decoding, (end, end), " " * bool(end) + term.target)
        return _replaced(decoding, (place, place), f"{term.target} ")
    first = last = max(linked, key=lambda n: spans[n][1] - spans[n][0])
    while last - first + 1 < len(said) and {first - 1, last + 1} & set(linked):
        first, last = (first, last + 1) if last + 1 in linked else (first - 1, last)
    start, end = spans[first][0], spans[last][1]
    before, _, after = edges_of(text[start:end])
    return _replaced(decoding, (start + len(before), end - len(after)), term.target)


def _taken(text: str, wanted: Sequence[Occurrence]) -> list[_Span]:
    return [place for term in wanted for place in _places(text, term.target)]


def _words_at(text: str, span: _Span) -> list[int]:
    return [n for n, (a, b) in enumerate(word_spans(text)) if a < span[1] and b > span[0]]


def _replaced(decoding: Decoding, span: _Span, new: str) -> Decoding:
    text = decoding.text[: span[0]] + new + decoding.text[span[1] :]
    return with_text(decoding, text)
