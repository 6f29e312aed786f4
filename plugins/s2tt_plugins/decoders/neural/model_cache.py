"""Finds, loads and shares the model of each pair."""

import logging
import threading
from pathlib import Path

from s2tt import ConfigurationError
from s2tt.interfaces import Context, ModelUse
from s2tt.toolkit import (
    ModelStore,
    ModelUnavailableError,
    NoModelError,
    Refusals,
    base_language,
    language_name,
)
from s2tt_plugins._ct2.models import model_folder, reading_model
from s2tt_plugins._ct2.sinusoidal import m2m100_spec, marian_spec
from s2tt_plugins._ct2.t5 import t5_spec
from s2tt_plugins.decoders.neural import NeuralOptions
from s2tt_plugins.decoders.neural.argos import ArgosPackage, open_package
from s2tt_plugins.decoders.neural.catalogue import Entry, Pair, entries_for, entry_named
from s2tt_plugins.decoders.neural.language_tags import LanguageTags, language_tags_for
from s2tt_plugins.decoders.neural.model import Ct2Translator, PairModel
from s2tt_plugins.decoders.neural.subwords import load_subwords
from s2tt_plugins.decoders.neural.unknown import UnknownFiller

log = logging.getLogger(__name__)

_CONVERTERS = {"t5": t5_spec, "mt5": t5_spec, "marian": marian_spec, "m2m_100": m2m100_spec}


class ModelCache:
    def __init__(self, options: NeuralOptions, context: Context) -> None:
        self._options, self._context = options, context
        self._store = ModelStore(context.cache_dir)
        self._weights: dict[Path, Ct2Translator] = {}
        self._models: dict[tuple[str, str], PairModel] = {}
        self._used: dict[Pair, Entry] = {}
        self._refusals = Refusals(context.cache_dir)
        self._lock = threading.Lock()

    def model(self, source: str, target: str) -> PairModel:
        # Checked before the lock too, so that a download holds up no pair that is ready.
        if (source, target) not in self._models:
            with self._lock:
                if (source, target) not in self._models:
                    self._models[source, target] = self._find(source, target)
        return self._models[source, target]

    def candidates(self, pair: Pair) -> list[ModelUse]:
        """Without those that the hub has lately refused."""
        if chosen := self._chosen(pair):
            return [self._use(chosen, pair)]
        uses = (self._use(entry, pair) for entry in entries_for(pair, self._store))
        return [use for use in uses if use.is_stored or not self._refusals.cause(use.name)]

    def loaded(self, pair: Pair) -> ModelUse:
        self.model(*pair)
        return self._use(self._used[pair], pair)

    def _use(self, entry: Entry, pair: Pair) -> ModelUse:
        stored = self._store.get(entry.name)
        return ModelUse(
            entry.name,
            f"translation: {'-'.join(pair)}",
            stored.revision if stored else "",
            entry.licence,
            entry.size_mb,
            bool(stored) or Path(entry.name).expanduser().exists(),
        )

    def _chosen(self, pair: Pair) -> Entry | None:
        keys = "-".join(pair), "-".join(map(base_language, pair))
        name = self._options.model or next(filter(None, map(self._options.models.get, keys)), None)
        return entry_named(name, pair) if name else None

    def _find(self, source: str, target: str) -> PairModel:
        """The user's own model must load. Of the catalogue's, the first that can be had serves."""
        if chosen := self._chosen((source, target)):
            return self._load(chosen, source, target)
        refused, news = dict[str, str](), ""
        for entry in entries_for((source, target), self._store):
            if not self._store.get(entry.name) and (cause := self._refusals.cause(entry.name)):
                refused[entry.name] = cause
                continue
            try:
                model = self._load(entry, source, target)
            except ModelUnavailableError as error:
                self._refusals.note(entry.name, error)
                refused[entry.name], news = error.cause, f"{entry.name} ({error.cause})"
                continue
            if news:
                log.info(
                    "Cannot get %s, so %s serves; `s2tt models fetch` tries again", news, entry.name
                )
            return model
        tried = "".join(f"{name}: {cause}; " for name, cause in refused.items())
        raise NoModelError(
            f"no model translates {language_name(source)} into {language_name(target)}: {tried}"
            "name one with --model (a hub name, a CTranslate2 folder or an Argos package), "
            "or make one with `s2tt train translator`",
            refused,
        )

    def _load(self, entry: Entry, source: str, target: str) -> PairModel:
        name, self._used[source, target] = entry.name, entry
        if package := open_package(name, self._store):
            return self._load_package(name, package, source, target)
        folder = model_folder(name, _CONVERTERS, self._store)
        with reading_model(name):
            subwords = load_subwords(folder, source, base_language(target))
            weights = self._shared_weights(folder)
        language_tags = language_tags_for(name, weights.vocabulary, source, target, entry.token)
        filler = UnknownFiller(subwords[1].lacks, target)
        return PairModel(weights, language_tags, *subwords, not weights.adds_end, filler)

    def _load_package(
        self, name: str, package: ArgosPackage, source: str, target: str
    ) -> PairModel:
        served = (package.source_language, package.target_language)
        if tuple(map(base_language, served)) != (source, base_language(target)):
            raise ConfigurationError(
                f"{name} translates {' into '.join(map(language_name, served))}, "
                f"not {language_name(source)} into {language_name(target)}"
            )
        with reading_model(name):
            subwords = load_subwords(package.folder, source, base_language(target))
            weights = self._shared_weights(package.folder / "model")
        language_tags = LanguageTags(target_tags=tuple(package.target_prefix.split()))
        filler = UnknownFiller(subwords[1].lacks, target)
        return PairModel(weights, language_tags, *subwords, ends_source=False, filler=filler)

    def _shared_weights(self, folder: Path) -> Ct2Translator:
        if folder not in self._weights:
            self._weights[folder] = Ct2Translator(folder, self._context)
        return self._weights[folder]
