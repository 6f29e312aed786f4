"""All the checks together. Each favours precision over recall."""

from functools import lru_cache

from s2tt._pipeline.checks.names import check_names, check_symbols
from s2tt._pipeline.checks.pair import Finding, Pair
from s2tt._pipeline.checks.quantities import check_numbers
from s2tt._pipeline.checks.wording import (
    check_negation,
    check_omission,
    check_repetition,
    check_untranslated,
)

KINDS = ("number", "negation", "name", "untranslated", "omission", "repetition")
"""The kinds that estimators have a measure for. Stored models depend on this list."""

_CHECKS = (
    check_numbers,
    check_symbols,
    check_negation,
    check_names,
    check_untranslated,
    check_omission,
    check_repetition,
)


def findings(pair: Pair) -> list[Finding]:
    if not pair.source or not pair.words:
        return []
    sides = (tuple(pair.source), tuple(pair.words), tuple(pair.origins))
    return list(_run(Pair(*sides, pair.source_language, pair.target_language)))


@lru_cache(maxsize=512)
def _run(pair: Pair) -> tuple[Finding, ...]:
    """Cached, because the decoder, the estimator and the marks all ask about one translation."""
    return tuple(finding for check in _CHECKS for finding in check(pair))
