"""Finds, loads and shares the model of each pair."""

import threading
from pathlib import Path

from s2tt import ConfigurationError
from s2tt.interfaces import Context
from s2tt.toolkit import ModelStore, ModelUnavailableError, language_name
from s2tt_plugins._ct2.models import model_folder, reading_model
from s2tt_plugins._ct2.sinusoidal import m2m100_spec, marian_spec
from s2tt_plugins._ct2.t5 import t5_spec
from s2tt_plugins.decoders.neural import NeuralOptions
from s2tt_plugins.decoders.neural.argos import ArgosPackage, open_package
from s2tt_plugins.decoders.neural.catalogue import BUILT_IN, OPUS_MT
from s2tt_plugins.decoders.neural.language_tags import LanguageTags, language_tags_for
from s2tt_plugins.decoders.neural.model import Ct2Translator, PairModel
from s2tt_plugins.decoders.neural.subwords import load_subwords
from s2tt_plugins.decoders.neural.unknown import UnknownFiller

_CONVERTERS = {"t5": t5_spec, "mt5": t5_spec, "marian": marian_spec, "m2m_100": m2m100_spec}


class ModelCache:
    def __init__(self, options: NeuralOptions, context: Context) -> None:
        self._options, self._context = options, context
        self._store = ModelStore(context.cache_dir)
        self._weights: dict[Path, Ct2Translator] = {}
        self._models: dict[tuple[str, str], PairModel] = {}
        self._lock = threading.Lock()

    def model(self, source: str, target: str) -> PairModel:
        # Checked before the lock too, so that a download holds up no pair that is ready.
        if (source, target) not in self._models:
            with self._lock:
                if (source, target) not in self._models:
                    self._models[source, target] = self._find(source, target)
        return self._models[source, target]

    def _find(self, source: str, target: str) -> PairModel:
        pair = f"{source}-{target}"
        if name := self._options.model or (BUILT_IN | self._options.models).get(pair):
            return self._load(name, source, target)
        name = OPUS_MT.format(source=source, target=target)
        lack = f"no model translates {language_name(source)} into {language_name(target)}"
        advice = (
            "name one with --model (a hub name such as facebook/nllb-200-distilled-600M, "
            "a CTranslate2 folder or an Argos package), or make one with `s2tt train translator`"
        )
        try:
            return self._load(name, source, target)
        except ModelUnavailableError as error:
            raise ConfigurationError(f"{lack}: the hub has no {name}; {advice}") from error
        except ConfigurationError as error:
            raise ConfigurationError(f"{lack} yet: {error}; or {advice}") from error

    def _load(self, name: str, source: str, target: str) -> PairModel:
        if package := open_package(name, self._store):
            return self._load_package(name, package, source, target)
        folder = model_folder(name, _CONVERTERS, self._store)
        with reading_model(name):
            subwords = load_subwords(folder, source, target)
            weights = self._shared_weights(folder)
        language_tags = language_tags_for(name, weights.vocabulary, source, target)
        filler = UnknownFiller(subwords[1].lacks, target)
        return PairModel(weights, language_tags, *subwords, not weights.adds_end, filler)

    def _load_package(
        self, name: str, package: ArgosPackage, source: str, target: str
    ) -> PairModel:
        served = (package.source_language, package.target_language)
        if served != (source, target):
            raise ConfigurationError(
                f"{name} translates {' into '.join(map(language_name, served))}, "
                f"not {language_name(source)} into {language_name(target)}"
            )
        with reading_model(name):
            subwords = load_subwords(package.folder, source, target)
            weights = self._shared_weights(package.folder / "model")
        language_tags = LanguageTags(target_tags=tuple(package.target_prefix.split()))
        filler = UnknownFiller(subwords[1].lacks, target)
        return PairModel(weights, language_tags, *subwords, ends_source=False, filler=filler)

    def _shared_weights(self, folder: Path) -> Ct2Translator:
        if folder not in self._weights:
            self._weights[folder] = Ct2Translator(folder, self._context)
        return self._weights[folder]
