"""What a plugin implements, and what it is given. See docs/plugins.md.

Every method may be called from several threads at once.
"""

from collections.abc import Callable, Iterable, Sequence, Set
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar, runtime_checkable

from pydantic import BaseModel, ConfigDict

from s2tt._values.decoding import Decoding, Request, Rival
from s2tt._values.network import ConfusionNetwork
from s2tt._values.samples import Samples
from s2tt._values.segment import Translation

__all__ = [
    "BareRecognizer",
    "CataloguedDecoder",
    "Context",
    "Decoder",
    "Decoding",
    "Estimator",
    "Judge",
    "JudgingEstimator",
    "LanguageDetector",
    "LiveRecognizer",
    "ModelReporter",
    "ModelUse",
    "Options",
    "PairEstimator",
    "Plugin",
    "Recognition",
    "Recognizer",
    "Rephraser",
    "Request",
    "Rival",
    "Segmenter",
    "SpanLanguageDetector",
    "Speech",
    "SpeechTranslator",
    "StreamingRecognizer",
]

_Engine_co = TypeVar("_Engine_co", covariant=True)


class Options(BaseModel):
    """Base of a plugin's settings, which are filled from its table in config.toml."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def _not_provided(*wanted: Any, **_: Any) -> Any:
    raise LookupError(f"this context was not made by s2tt, and cannot provide {wanted}")


@dataclass(frozen=True, kw_only=True)
class Context:
    """What the application provides to a plugin.

    `plugin(kind, name, **changes)` loads another plugin with the user's settings for it, and any
    `changes` to them. With None for a name, it loads the one that the user chose. `device` is
    `cpu`, `cuda` or `cuda:N`.
    """

    cache_dir: Path
    threads: int
    device: str = "cpu"
    plugin: Callable[..., Any] = _not_provided
    _phonetics: Callable[..., Any] = _not_provided


@dataclass(frozen=True)
class ModelUse:
    """A model and what it is for, as `s2tt models`, `s2tt languages` and result files show it.

    `size_mb` is that of the download. An empty `revision` or `licence` is not known.
    """

    name: str
    purpose: str
    revision: str = ""
    licence: str = ""
    size_mb: int = 0
    is_stored: bool = False


@dataclass(frozen=True, kw_only=True)
class Plugin(Generic[_Engine_co]):
    """What a hook registers. `load` runs only for the chosen plugin: import engines there.

    From a decoder's options, `languages` gives the pair that its model was trained for, or None
    if the model is not of its kind.
    """

    name: str
    summary: str
    load: Callable[[Any, Context], _Engine_co]
    options: type[Options] = Options
    models: Callable[[Any], Iterable[ModelUse]] | None = None
    languages: Callable[[Any], tuple[str, str] | None] | None = None
    _is_opt_in: bool = False


@dataclass(frozen=True, kw_only=True)
class Speech:
    """One utterance: at most 30 s of mono float32 samples at 16 kHz.

    For a `draft`, speed matters more than alternatives, and the speech may stop in mid-word.
    If the speaker `goes_on`, it may stop so too, and only its earlier words will be used.
    A recogniser that can be biased should listen for the glossary's `terms`. `previous_text()`
    gives what was said just before. It may wait for that to be recognised, so call it late.
    """

    samples: Samples
    language: str
    draft: bool = False
    goes_on: bool = False
    terms: tuple[str, ...] = ()
    previous_text: Callable[[], str] = field(default=str, compare=False, repr=False)


@runtime_checkable
class Recognizer(Protocol):
    def prepare(self, language: str) -> None:
        """Load what the language needs, or raise ConfigurationError. Cheap when repeated."""

    def recognize(self, speech: Speech) -> ConfusionNetwork:
        """What may have been said, timed from the first sample. Empty if nothing was."""


@runtime_checkable
class BareRecognizer(Protocol):
    """A recogniser that writes no capitals, digits or punctuation. s2tt adds them."""

    @property
    def bare_words(self) -> bool: ...


@runtime_checkable
class LanguageDetector(Protocol):
    """A recogniser that also has this method can be used without `--from`.

    Its `prepare` is then first called with the language "auto".
    """

    def detect_language(self, samples: Samples) -> dict[str, float]:
        """The probability of each language, by ISO 639 code."""


@runtime_checkable
class SpanLanguageDetector(Protocol):
    """A language detector that also has this method judges parts of an utterance in one pass."""

    def detect_languages(
        self, samples: Samples, spans: Sequence[tuple[float, float]]
    ) -> list[dict[str, float]]:
        """What `detect_language` would give for each span, in seconds from the first sample."""


@runtime_checkable
class SpeechTranslator(Protocol):
    """A recogniser that also has these methods serves languages that no decoder has a model for."""

    def translates(self, language: str) -> bool:
        """Whether `translate` can serve it. This loads no model."""

    def translate(self, speech: Speech) -> ConfusionNetwork:
        """What may have been meant, in English, timed from the first sample."""


@runtime_checkable
class LiveRecognizer(Protocol):
    """A recogniser that has this method is told, before `prepare`, that speech will be live."""

    def prepare_live(self) -> None: ...


@runtime_checkable
class ModelReporter(Protocol):
    """A recogniser or decoder that also has this method is named in result files."""

    def loaded_model(self, *languages: str) -> ModelUse:
        """The model that `prepare` loaded for the same languages."""


class Recognition(Protocol):
    """One utterance in progress, used by one thread. It may be dropped unfinished."""

    def feed(self, samples: Samples) -> list[str]:
        """Take the next samples, and return all the words so far."""

    def finish(self) -> ConfusionNetwork:
        """What `recognize` would return."""


@runtime_checkable
class StreamingRecognizer(Protocol):
    """A recogniser that also has this method decodes live audio once, instead of once a draft."""

    def begin(self, language: str) -> Recognition: ...


@runtime_checkable
class Segmenter(Protocol):
    def boundaries(self, network: ConfusionNetwork, language: str) -> Sequence[int]:
        """The rising indices of the slots, other than slot 0, that begin a segment."""


@runtime_checkable
class Decoder(Protocol):
    def prepare(self, source_language: str, target_language: str) -> None:
        """Load what the pair needs, or raise ConfigurationError. Cheap when repeated."""

    def decode(self, request: Request) -> Decoding:
        """The translation of a network."""


@runtime_checkable
class CataloguedDecoder(Protocol):
    """A decoder that also has these methods is listed by `s2tt languages`.

    It is given variants such as `zh-Hant` as target languages. Neither method uses the network.
    """

    def pairs(self) -> Sequence[tuple[str, str]]:
        """The source and target languages that it has models of its own for."""

    def candidates(self, source_language: str, target_language: str) -> Sequence[ModelUse]:
        """The models that `prepare` would try, in order."""


@runtime_checkable
class Judge(Protocol):
    """A decoder that also has this method can score a given translation (forced decoding)."""

    def judge(self, request: Request, text: str) -> Decoding:
        """`text`, with the probability that the decoder gives to each of its words."""


@runtime_checkable
class Rephraser(Protocol):
    """A decoder that also has this method offers other wordings in `s2tt review`."""

    def rephrase(self, request: Request, words: Sequence[str], first: int, stop: int) -> list[str]:
        """Whole translations that differ from `words` around `words[first:stop]`, best first."""


@runtime_checkable
class Estimator(Protocol):
    def estimate(self, request: Request, decoding: Decoding) -> Translation:
        """The decoding's text, with a probability of being right for it and for each word."""


@runtime_checkable
class _LoadingEstimator(Protocol):
    def _prepare_pair(self, source_language: str, target_language: str) -> None:
        """Download and load now what the first estimate would wait for."""


@runtime_checkable
class PairEstimator(Protocol):
    """An estimator whose model serves only some languages. `s2tt score` defaults to them."""

    @property
    def pairs(self) -> Sequence[str]:
        """Such as `fr-en`. Empty means any."""


@runtime_checkable
class JudgingEstimator(Protocol):
    """An estimator that says what a decoder must add to another system's translation."""

    @property
    def needs(self) -> Set[str]:
        """`decoder` for word probabilities, which is the default, and `agreement` for rivals."""
