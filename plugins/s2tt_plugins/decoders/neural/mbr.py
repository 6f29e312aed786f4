"""Minimum Bayes risk (MBR) selection, with chrF as the utility."""

from collections import Counter
from collections.abc import Collection, Mapping

from s2tt.toolkit import bare_text

_ORDER = 6
# chrF's usual beta of 2 rewards padding: "Bonjour, bon matin" would beat "Bonjour".
_BETA = 1.4
_MIN_WEIGHT_RATIO = 0.3

_Profile = list[frozenset[tuple[str, int]]]


def select(candidates: Collection[str], weights: Mapping[str, float]) -> str:
    """The candidate with the highest expected chrF against the weighted texts."""
    profiles = {text: _profile(text) for text in (*candidates, *weights)}

    def expected_utility(text: str) -> tuple[float, float]:
        gains = (w * _chrf(profiles[text], profiles[other]) for other, w in weights.items())
        return round(sum(gains), 9), weights.get(text, 0.0)

    floor = _MIN_WEIGHT_RATIO * max(weights.get(text, 0.0) for text in candidates)
    return max(
        (text for text in candidates if weights.get(text, 0.0) >= floor), key=expected_utility
    )


def _profile(text: str) -> _Profile:
    """Character n-grams, each repeat numbered, so that set intersection clips their counts."""
    letters = bare_text(text).replace(" ", "")
    counts = (
        Counter(letters[i : i + n] for i in range(len(letters) - n + 1))
        for n in range(1, _ORDER + 1)
    )
    return [frozenset((gram, k) for gram, n in c.items() for k in range(n)) for c in counts]


def _chrf(output: _Profile, reference: _Profile) -> float:
    orders = [
        (len(a & b), len(a), len(b)) for a, b in zip(output, reference, strict=True) if a and b
    ]
    precision = sum(shared / offered for shared, offered, _ in orders)
    recall = sum(shared / wanted for shared, _, wanted in orders)
    if not precision:
        return 0.0
    return (1 + _BETA**2) * precision * recall / (_BETA**2 * precision + recall) / len(orders)
