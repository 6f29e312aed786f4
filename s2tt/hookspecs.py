"""The hooks through which a package offers plugins. They only register; see `s2tt.interfaces`."""

from collections.abc import Iterable

import pluggy

from s2tt.confidence import Feature, LearningFeature
from s2tt.interfaces import Decoder, Estimator, Plugin, Recognizer, Segmenter
from s2tt.mining import LexiconMiner, SentenceMiner
from s2tt.training import Aligner, LanguageModelKind

__all__ = ["hookimpl"]

hookimpl = pluggy.HookimplMarker("s2tt")
_hookspec = pluggy.HookspecMarker("s2tt")


@_hookspec
def s2tt_recognizers() -> Iterable[Plugin[Recognizer]]:
    """Offer recognisers: speech to confusion network."""
    return ()


@_hookspec
def s2tt_segmenters() -> Iterable[Plugin[Segmenter]]:
    """Offer segmenters: where to cut a network."""
    return ()


@_hookspec
def s2tt_decoders() -> Iterable[Plugin[Decoder]]:
    """Offer decoders: network to translation."""
    return ()


@_hookspec
def s2tt_estimators() -> Iterable[Plugin[Estimator]]:
    """Offer estimators: a score for each translated word."""
    return ()


@_hookspec
def s2tt_features() -> Iterable[Plugin[Feature | LearningFeature]]:
    """Offer features: measures of a translation, for trained estimators."""
    return ()


@_hookspec
def s2tt_aligners() -> Iterable[Plugin[Aligner]]:
    """Offer aligners: which words of a bitext translate each other."""
    return ()


@_hookspec
def s2tt_language_models() -> Iterable[Plugin[LanguageModelKind]]:
    """Offer kinds of language model."""
    return ()


@_hookspec
def s2tt_miners() -> Iterable[Plugin[SentenceMiner | LexiconMiner]]:
    """Offer miners: translations from comparable text."""
    return ()
