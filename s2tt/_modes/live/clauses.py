"""A clause is translated as the start of a sentence, and shown as a part of one."""

from dataclasses import replace

from s2tt._base.text.languages import base_language
from s2tt._base.text.word_lists import word_list
from s2tt._base.text.words import ends_sentence, join_words, word_key
from s2tt._values.network import ConfusionNetwork
from s2tt._values.segment import Segment

# German nouns keep their capital, and next to none is this frequent.
_GERMAN_FUNCTION_WORD_ZIPF = 5.6
_ALWAYS_CAPITAL = frozenset(
    {"I", "I'm", "I'll", "I've", "I'd", "Sie", "Ihr", "Ihre", "Jahr", "Zeit"}
)


def with_capital(network: ConfusionNetwork) -> ConfusionNetwork:
    """Given lower case at the start, a translator may write an unrelated sentence."""
    first = next(index for index, word in enumerate(network.best.words) if word)
    slot = network.slots[first]
    if not network.best.words[first].islower():
        return network
    arcs = tuple(replace(arc, word=_capital(arc.word)) for arc in slot.arcs)
    paths = tuple(
        replace(p, words=(*p.words[:first], _capital(p.words[first]), *p.words[first + 1 :]))
        for p in network.paths
    )
    slots = (*network.slots[:first], replace(slot, arcs=arcs), *network.slots[first + 1 :])
    return ConfusionNetwork(slots, paths)


def as_clause(segment: Segment, said: ConfusionNetwork, is_final: bool) -> Segment:
    """Without a capital, or a full stop, where what was `said` has none."""
    source, shown = (
        [w.word for w in segment.source.words],
        [w.word for w in segment.translation.words],
    )
    if said.best.text.split()[0].islower():
        source[0] = source[0][0].lower() + source[0][1:]
        if shown and _is_common(shown[0], source, segment.target_language):
            shown[0] = shown[0].lower()
    has_stop = (
        shown
        and shown[-1].endswith(".")
        and ends_sentence(shown[-1])
        and shown[-1][-2:-1].isalpha()
    )
    if is_final and has_stop and not ends_sentence(source[-1]):
        shown[-1] = shown[-1][:-1] + "," * source[-1].endswith(",")
    heard = tuple(replace(w, word=own) for w, own in zip(segment.source.words, source, strict=True))
    scored = tuple(
        replace(w, word=own) for w, own in zip(segment.translation.words, shown, strict=True)
    )
    if (heard, scored) == (segment.source.words, segment.translation.words):
        return segment
    return replace(
        segment,
        source=replace(segment.source, text=join_words(source), words=heard),
        translation=replace(segment.translation, text=join_words(shown), words=scored),
    )


def _capital(word: str) -> str:
    return word[:1].upper() + word[1:]


def _is_common(word: str, source: list[str], language: str) -> bool:
    """Whether the word owes its capital to its place alone."""
    if word.rstrip(",") in (*_ALWAYS_CAPITAL, *source) or word[1:].lower() != word[1:]:
        return False
    words = word_list(language) if base_language(language) == "de" else None
    return not words or words.zipf(word_key(word)) >= _GERMAN_FUNCTION_WORD_ZIPF
