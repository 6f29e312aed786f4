"""Other ways to put a sentence to a decoder. Each takes a function that translates a text."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from itertools import count, pairwise

from s2tt._base.text.numbers import numbers_in, write_number
from s2tt._base.text.word_lists import word_list
from s2tt._base.text.words import bare_text, ends_clause, ends_sentence, join_words, word_key
from s2tt._pipeline.checks.pair import Span
from s2tt._pipeline.checks.wordlists import CONJUNCTIONS
from s2tt._pipeline.translation.editing import join_decodings, rewrite, with_source
from s2tt.interfaces import Decoding

Translate = Callable[[str], Decoding]

_SHORTEST_CLAUSE = 3
_COPY_DISCOUNT, _SHARED_ZIPF_DROP = 0.3, 1.0
_CLOSING = re.compile(r"[\s.,;:!?…。，]*$")


def with_placeholders(
    translate: Translate, text: str, spans: Sequence[Span], languages: tuple[str, str]
) -> Decoding | None:
    """Each span is hidden behind a token that translators copy. None if one does not come back."""
    hidden: dict[str, str] = {}
    free = (n for n in count(1) if f"X{n}" not in text and str(410 + 7 * n) not in text)
    limit, numbers = len(text), {(n.start, n.end): n for n in numbers_in(text, languages[0])}
    masked = text
    for start, end in sorted(set(spans), key=lambda span: (-span[1], span[0])):
        if end <= limit:
            own, number, n = text[start:end], numbers.get((start, end)), next(free)
            # A number keeps the grammar of a quantity around it.
            token = str(410 + 7 * n) if number or any(map(str.isnumeric, own)) else f"X{n}"
            is_rewritten = number and (number.is_spelled or number.power)
            hidden[token] = write_number(number, languages[1]) if number and is_rewritten else own
            masked, limit = masked[:start] + token + masked[end:], start
    decoding = translate(masked)
    tokens = re.compile("|".join(rf"{token}(?!\d)" for token in hidden))
    if sorted(tokens.findall(decoding.text)) != sorted(hidden):
        return None
    return rewrite(decoding, partial(tokens.sub, lambda match: hidden[match[0]]))


def clauses_of(words: Sequence[str], language: str) -> list[list[str]]:
    """Two halves, cut at the best break near the middle. One if there is no break."""
    conjunctions = CONJUNCTIONS.get(language, frozenset())

    def merit(cut: int) -> float:
        if ends_sentence(words[cut - 1]):
            return 3.0
        is_long_enough = _SHORTEST_CLAUSE <= cut <= len(words) - _SHORTEST_CLAUSE
        strength = ends_clause(words[cut - 1]) + 0.7 * (word_key(words[cut]) in conjunctions)
        return strength * (1 - abs(cut / len(words) - 0.5)) * (1 if is_long_enough else 0.2)

    cut = max(range(1, len(words)), key=merit, default=0)
    cuts = [0, cut, len(words)] if cut and merit(cut) else [0, len(words)]
    return [list(words[first:stop]) for first, stop in pairwise(cuts)]


def in_clauses(translate: Translate, clauses: list[list[str]]) -> Decoding:
    """A clause is put as a sentence, and then gets its own case and closing mark back."""
    parts = []
    for clause in clauses:
        text = join_words(clause)
        sentence = text if ends_sentence(clause[-1]) else _CLOSING.sub("", text) + "."
        decoding = translate(
            sentence[0].upper() + sentence[1:] if clause[0].islower() else sentence
        )
        parts.append(with_source(rewrite(decoding, partial(_shaped_like, text)), clause))
    return join_decodings(parts)


def short_answer_variants(
    translate: Translate, text: str, languages: tuple[str, str]
) -> list[Decoding]:
    """The answer as it is, without its full stop, and as a turn of dialogue: best supported first.

    Alone, a word with a full stop looks like an abbreviation or a heading to a translator.
    """
    framings = dict.fromkeys([text, text.removesuffix("."), f"- {text}"])
    decodings = [
        rewrite(translate(framing), lambda out: _shaped_like(text, out.lstrip("-–— ")))
        for framing in framings
    ]
    support: dict[str, float] = defaultdict(float)
    for decoding in decodings:
        for rival in decoding.rivals:
            support[bare_text(rival.text)] += rival.weight
    if not _is_shared_word(bare_text(text), languages):
        support[bare_text(text)] *= _COPY_DISCOUNT
    return sorted(decodings, key=lambda decoding: -support[bare_text(decoding.text)])


def _is_shared_word(word: str, languages: tuple[str, str]) -> bool:
    """One that the target language uses nearly as often, so that a copy may well be right."""
    source, target = map(word_list, languages)
    return not (source and target) or source.zipf(word) - target.zipf(word) < _SHARED_ZIPF_DROP


def _shaped_like(source: str, text: str) -> str:
    """With the source's closing mark, and in lower case if it begins so."""
    mark = source[len(_CLOSING.sub("", source)) :].strip()
    if not text or (not text[-1].isascii() and not text[-1].isalpha()):
        return text
    if not (mark and text.endswith(mark)):
        text = _CLOSING.sub("", text) + mark
    first = text.split()[0] if text.strip() else ""
    is_plain = (
        source[0].islower() and first.istitle() and first.rstrip(",") not in (*source.split(), "I")
    )
    return text[0].lower() + text[1:] if is_plain else text
