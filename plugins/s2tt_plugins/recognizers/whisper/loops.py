"""Detects and removes Whisper's repetition loops."""

from collections.abc import Sequence

from s2tt.toolkit import word_key

_LONGEST_PHRASE = 20
_FEWEST_COPIES = 3
# Shorter repeats are not loops, because people do say "no, no, no, no".
_FEWEST_WORDS = 9


def find_loop(words: Sequence[str]) -> tuple[int, int] | None:
    """The span of the first loop's surplus: all but its first copy."""
    keys = [word_key(word) for word in words]
    for period in range(1, min(_LONGEST_PHRASE, len(keys) // _FEWEST_COPIES) + 1):
        run = 0
        for index in range(period, len(keys) + 1):
            if index < len(keys) and keys[index] == keys[index - period]:
                run += 1
            elif run + period >= max(_FEWEST_COPIES * period, _FEWEST_WORDS):
                return index - run, index
            else:
                run = 0
    return None


def without_loops(words: Sequence[str]) -> list[str]:
    kept = list(words)
    while surplus := find_loop(kept):
        del kept[slice(*surplus)]
    return kept
