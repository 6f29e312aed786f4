"""Every setting of the core, with its default and range. config.toml explains them."""

import os
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from platformdirs import user_cache_path
from pydantic import AfterValidator, BeforeValidator, Field, SecretStr, model_validator

from s2tt._base.errors import ConfigurationError
from s2tt._base.text.languages import AUTO, UNDETERMINED, base_language, language_code, split_pair
from s2tt.interfaces import Options

_UTTERANCES_A_CORE = 8


def _language(text: str) -> str:
    try:
        return language_code(text)
    except ConfigurationError as error:
        raise ValueError(str(error)) from error


def language_pair(text: str) -> str:
    """Normalise a pair such as `English-fra` to `en-fr`, or raise ValueError."""
    return "-".join(split_pair(text))


def _listed(value: Any) -> Any:
    """A variable or flag holds a list as words between commas."""
    return value.replace(",", " ").split() if isinstance(value, str) else value


Words = Annotated[tuple[str, ...], BeforeValidator(_listed)]
Paths = Annotated[tuple[str, ...], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)]
"""The type of an option that takes one path or a list of them."""
Symmetrisation = Literal["intersection", "grow-diag-final-and", "union", "posterior"]
Language = Annotated[str, AfterValidator(_language)]
LanguageOrAuto = Annotated[str, AfterValidator(lambda t: t if t == AUTO else _language(t))]
PluginTables = dict[str, Any]


class SpeechSettings(Options):
    threshold: float = Field(0.4, gt=0, lt=1)
    min_speech_s: float = Field(0.15, ge=0, le=2)
    pause_s: float = Field(2.5, ge=0.1, le=10)
    max_utterance_s: float = Field(26.0, ge=2, le=29)


def _none_if_auto(value: object) -> object:
    if isinstance(value, str) and value.strip().isalpha():
        if value.strip().lower() != AUTO:
            raise ValueError(f"expected a number from 0 to 1, or {AUTO}, not {value!r}")
        return None
    return value


class OutputSettings(Options):
    doubt_threshold: Annotated[
        Annotated[float, Field(ge=0, le=1)] | None,
        BeforeValidator(_none_if_auto),
    ] = None
    bilingual: bool = False
    mark_doubts: bool = False
    embed: bool = False
    reading_speed: float = Field(17.0, ge=1, le=100)
    line_length: int = Field(42, ge=10, le=200)
    min_cue_s: float = Field(1.0, ge=0.1, le=60)
    max_cue_s: float = Field(7.0, ge=0.1, le=60)

    @model_validator(mode="after")
    def _check_durations(self) -> Self:
        if self.min_cue_s > self.max_cue_s:
            raise ValueError("min_cue_s is greater than max_cue_s")
        return self


class LiveSettings(Options):
    partial_interval_s: float = Field(0.6, ge=0.1, le=60)
    clause_s: float = Field(2.5, ge=1, le=30)
    sentence_pause_s: float = Field(0.5, ge=0.2, le=10)
    pause_s: float = Field(0.9, ge=0.1, le=10)
    max_utterance_s: float = Field(16.0, ge=4, le=29)
    max_lag_s: float = Field(10.0, ge=0.5, le=120)


class PhoneticSettings(Options):
    confusions: str = ""
    dictionary: str = ""
    sound_alikes: bool = False


class ServerSettings(Options):
    host: str = Field("127.0.0.1", min_length=1)
    port: int = Field(2700, ge=0, le=65535)
    token: SecretStr = SecretStr("")
    allow_anonymous: bool = False
    tls_certificate: str = ""
    tls_key: str = ""
    public_url: str = Field("", pattern=r"^(https?://[^\s/?#]+(/[^\s?#]*)?)?$")
    origins: Words = ()
    pairs: Annotated[Words, AfterValidator(lambda pairs: tuple(map(language_pair, pairs)))] = (
        "en-fr",
        "en-de",
        "en-ro",
        "fr-en",
        "es-en",
    )
    vosk_sample_rate: int = Field(8000, ge=8000, le=192_000)
    history: int = Field(50, ge=0, le=200)
    store: str = ""
    keep_days: float = Field(30.0, gt=0, le=36_500)
    max_languages: int = Field(3, ge=0, le=100)
    max_uploads: int = Field(4, ge=0)
    max_upload_mb: float = Field(500.0, gt=0)
    max_streams: int = Field(4, ge=1)
    max_viewers: int = Field(2000, ge=0)
    max_rooms: int = Field(50, ge=0)
    max_frame_bytes: int = Field(2**20, ge=1024)
    max_speed: float = Field(4.0, ge=1.1)
    burst_s: float = Field(300.0, ge=1, le=500)
    idle_s: float = Field(60.0, gt=0)


class Config(Options):
    version: Literal[1] = 1
    source_language: LanguageOrAuto = Field(AUTO, alias="from")
    target_language: Language = Field("fr", alias="to")
    format: Literal["text", "json", "srt", "vtt", "ass", "ssa", "html"] = "text"
    recognizer: str = "whisper"
    segmenter: str = "sentence"
    bare_segmenter: str = "sentence"
    decoder: str = "neural"
    estimator: str = "trained"
    aligner: str = "hmm"
    language_model: str = "kneser-ney"
    preset: Literal["fast", "balanced", "best"] = "balanced"
    glossary: str = ""
    audio_track: str = Field("", coerce_numbers_to_str=True)
    device: str = Field("cpu", pattern=r"^(cpu|cuda(:\d+)?)$")
    one_best: bool = False
    threads: int = Field(0, ge=0, le=256)
    cache_dir: str = ""

    speech: SpeechSettings = Field(default_factory=SpeechSettings)
    output: OutputSettings = Field(default_factory=OutputSettings)
    live: LiveSettings = Field(default_factory=LiveSettings)
    phonetics: PhoneticSettings = Field(default_factory=PhoneticSettings)
    server: ServerSettings = Field(default_factory=ServerSettings)

    # Validated against each plugin's own model once the plugins are known.
    recognizers: PluginTables = Field(default_factory=dict)
    segmenters: PluginTables = Field(default_factory=dict)
    decoders: PluginTables = Field(default_factory=dict)
    estimators: PluginTables = Field(default_factory=dict)
    aligners: PluginTables = Field(default_factory=dict)
    language_models: PluginTables = Field(default_factory=dict)
    features: PluginTables = Field(default_factory=dict)
    miners: PluginTables = Field(default_factory=dict)

    @property
    def written_language(self) -> str:
        """The source language where there is no sound to detect it from."""
        return "en" if self.source_language == AUTO else self.source_language

    @property
    def base_pair(self) -> tuple[str, str]:
        """The languages of written text without their variants, as trained models know them."""
        return base_language(self.written_language), base_language(self.target_language)

    @property
    def stated_language(self) -> str:
        """The source language, for a file that may be written before it is detected."""
        return UNDETERMINED if self.source_language == AUTO else self.source_language

    @property
    def cores(self) -> int:
        return self.threads or min(_usable_cores(), 4)

    @property
    def cache_path(self) -> Path:
        return Path(self.cache_dir).expanduser() if self.cache_dir else user_cache_path("s2tt")

    @property
    def utterances_at_once(self) -> int:
        """How many utterances run at once: more than there are cores, so that engines can batch."""
        return _UTTERANCES_A_CORE * self.cores

    def options_of(self, kind: str, name: str) -> Any:
        return getattr(self, f"{kind}s")[name]


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
