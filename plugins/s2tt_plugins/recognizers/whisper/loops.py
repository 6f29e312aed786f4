"""Tells Whisper's repetition loops from words that really were said several times."""

from collections.abc import Iterator, Sequence

from s2tt.toolkit import word_key

_LONGEST_PHRASE = 60
_FEWEST_COPIES = 3
# Shorter repeats are not loops, because people do say "no, no, no, no".
_FEWEST_WORDS = 9
_FEWEST_TOKENS = 40
# So many words are suspect the second time already, if they follow the first or end the text.
_LONG_REPEAT = 6
_MIN_SYLLABLE_S, _LETTERS_A_SYLLABLE = 0.11, 4


def find_loop(words: Sequence[str]) -> tuple[int, int, int] | None:
    """The first run of copies: where its second copy starts, where it stops, and their length."""
    runs = _runs([word_key(word) for word in words])
    return next((run for run in runs if _is_loop(*run) or _is_long_repeat(*run, len(words))), None)


def has_token_loop(tokens: Sequence[int]) -> bool:
    """Finds a loop inside one word too."""
    return any(_is_loop(*run, _FEWEST_TOKENS) for run in _runs(tokens))


def _is_loop(first: int, stop: int, period: int, fewest: int = _FEWEST_WORDS) -> bool:
    return stop - first + period >= max(_FEWEST_COPIES * period, fewest)


def _is_long_repeat(first: int, stop: int, period: int, length: int) -> bool:
    return stop - first >= _LONG_REPEAT and (stop - first >= period or stop == length)


def _runs(keys: Sequence[object]) -> Iterator[tuple[int, int, int]]:
    """Each stretch that equals the one a period before it, by rising period."""
    for period in range(1, min(_LONGEST_PHRASE, len(keys)) + 1):
        first = period
        for index in range(period, len(keys) + 1):
            if index == len(keys) or keys[index] != keys[index - period]:
                if index > first:
                    yield first, index, period
                first = index + 1


def without_loops(words: Sequence[str], sound_s: Sequence[float] | None = None) -> list[str]:
    """A copy stays if the alignment gives it enough sound to be said in: `sound_s` for each word.

    A loop's copies are squeezed together, or lie in silence. Without times, one copy stays.
    """
    if not (loop := find_loop(words)):
        return list(words)
    first, stop, period = loop
    kept = without_loops(words[:first], sound_s and sound_s[:first])
    for start in range(first, stop, period) if sound_s else ():
        copy = range(start, min(start + period, stop))
        needed = [_MIN_SYLLABLE_S * max(1, len(words[n]) / _LETTERS_A_SYLLABLE) for n in copy]
        has_sound = sum(sound_s[n] >= _MIN_SYLLABLE_S / 2 for n in copy if sound_s)
        if has_sound > len(copy) / 2 and sum(sound_s[n] for n in copy if sound_s) >= sum(needed):
            kept += words[copy.start : copy.stop]
    return kept + without_loops(words[stop:], sound_s and sound_s[stop:])
