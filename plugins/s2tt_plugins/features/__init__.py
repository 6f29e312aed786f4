"""What a trained estimator measures. docs/confidence.md lists the features."""

from collections.abc import Iterator
from functools import partial
from importlib import import_module
from typing import Any

from pydantic import Field

from s2tt import hookimpl
from s2tt.confidence import Feature, LearningFeature
from s2tt.interfaces import Context, Options, Plugin


class ClassOptions(Options):
    count: int = Field(44, ge=2, le=100)


class LexiconOptions(Options):
    most_pairs: int = Field(2_000_000, ge=100)


_FEATURES: dict[str, tuple[str, str, type[Options]]] = {
    "surface": ("surface.Surface", "Lengths, marks, numbers and capitals", Options),
    "recognition": ("signals.Recognition", "The recogniser's posterior and entropy", Options),
    "decoder": ("signals.Probabilities", "The decoder's probabilities", Options),
    "agreement": ("signals.Agreement", "How many rival translations agree", Options),
    "meaning": ("signals.Meaning", "Lost or invented numbers, names and negations", Options),
    "frequency": ("frequency.Frequency", "Word frequency and non-words, on both sides", Options),
    "ngrams": ("ngrams.Ngrams", "Forward and backward n-grams, and their back-off", Options),
    "classes": ("classes.Classes", "Induced word classes, for parts of speech", ClassOptions),
    "triggers": ("bilingual.Triggers", "Mutual information with the other words", LexiconOptions),
    "lexicon": ("bilingual.Lexicon", "IBM 1 translation probabilities", LexiconOptions),
    "history": ("history.History", "How often the same words were wrong before", Options),
}


def _load(place: str, options: Options, context: Context) -> Any:
    module, name = place.split(".")
    kind = getattr(import_module(f"{__name__}.{module}"), name)
    return kind(options, context) if hasattr(kind, "learn") else kind()


def _load_similarity(options: Options, context: Context) -> Feature:
    from s2tt_plugins.features.similarity import Similarity

    return Similarity(context)


@hookimpl
def s2tt_features() -> Iterator[Plugin[Feature | LearningFeature]]:
    for name, (place, summary, options) in _FEATURES.items():
        yield Plugin(name=name, summary=summary, load=partial(_load, place), options=options)
    yield Plugin(
        name="similarity",
        summary="Likeness of meaning to the source, by a multilingual encoder",
        load=_load_similarity,
        _is_opt_in=True,
    )
