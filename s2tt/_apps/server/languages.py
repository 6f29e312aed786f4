"""The pairs that a server offers. Clients choose among them, and can load nothing else."""

import asyncio
import logging
import threading
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import Future

from s2tt._apps.server.refusal import Refusal
from s2tt._base.errors import ConfigurationError, describe_error
from s2tt._base.text.languages import AUTO, language_code, split_pair
from s2tt._config.loading import trained_pair
from s2tt._config.schema import ServerSettings
from s2tt._pipeline.pipeline import Pipeline
from s2tt._pipeline.translation.routes import PIVOT, Leg

log = logging.getLogger(__name__)

_RETRY_AFTER_S = 60


class Languages:
    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline, config = pipeline, pipeline.config
        self.default_source, self.default_target = config.source_language, config.target_language
        self.usual_pair = (config.written_language, self.default_target)
        self._pairs = list(dict.fromkeys([self.usual_pair, *_other_pairs(pipeline)]))
        self._allowed = _by_source(self._pairs)
        self._allowed[AUTO] = self._for_any_source(self._allowed)
        self._failed: dict[Leg, float] = {}
        self._loads: dict[Leg, Future[bool]] = {}
        self._lock = threading.Lock()

    @property
    def offered(self) -> dict[str, list[str]]:
        """A pair that failed to load is left out, though a client may still try it again."""
        return _by_source(pair for pair in self._pairs if pair not in self._failed)

    def code(self, name: object) -> str:
        try:
            return language_code(name if isinstance(name, str) else repr(name))
        except ConfigurationError as error:
            raise Refusal("bad_language", str(error)) from error

    def targets(self, source: str) -> list[str]:
        """What a viewer may choose, whether or not the language spoken is known yet."""
        return self.offered.get(source) or self._for_any_source(self.offered)

    def serves(self, source: str, target: str) -> bool:
        return target in self._allowed.get(source, ())

    def _for_any_source(self, targets: dict[str, list[str]]) -> list[str]:
        """Captions count only in the languages that the settings name, as few will be spoken."""
        pairs = (self.usual_pair, *map(split_pair, self._pipeline.config.server.pairs))
        named = {source for source, _ in pairs}
        every = (t for s, own in targets.items() for t in own if t != s or s in named)
        return list(dict.fromkeys(every))

    def check(self, source: str, targets: Sequence[str]) -> None:
        for target in targets:
            if not self.serves(source, target):
                offered = self.offered
                shown = {source: offered[source]} if source in offered else offered
                pairs = ", ".join(f"{s}-{t}" for s, ts in shown.items() for t in ts)
                raise Refusal("bad_language", f"this server offers {pairs}; not {source}-{target}")

    def load(self, source: str, target: str, again: bool = False) -> Future[bool]:
        """Starts loading on a thread of its own, so that no room waits for a download.

        A pair that failed is tried `again` on request, or else after a minute.
        """
        pair = source, target
        with self._lock:
            failed_at = self._failed.get(pair)
            is_due = failed_at and (again or time.monotonic() - failed_at > _RETRY_AFTER_S)
            if pair not in self._loads or (is_due and self._loads[pair].done()):
                outcome = self._loads[pair] = Future()
                outcome.set_running_or_notify_cancel()
                threading.Thread(target=self._load, args=(pair, outcome), daemon=True).start()
            return self._loads[pair]

    def is_offered(self, source: str, target: str) -> bool:
        """Speech that is already in a reader's language needs no model."""
        return source == target or self.serves(source, target)

    def is_loading(self, source: str, target: str) -> bool:
        return self.is_offered(source, target) and not self.load(source, target).done()

    async def can_load(self, source: str, target: str, again: bool = False) -> bool:
        is_offered = self.is_offered(source, target)
        return is_offered and await asyncio.wrap_future(self.load(source, target, again))

    async def require(self, source: str, target: str) -> None:
        if not await self.can_load(source, target, again=True):
            hint = "give `from`" if source == AUTO else "its log says why"
            raise Refusal("unavailable", f"this server cannot do {source}-{target}: {hint}")

    def _load(self, pair: Leg, outcome: Future[bool]) -> None:
        """Only the log gets a failure's cause, which may name paths."""
        try:
            self._pipeline.prepare(*pair)
            self._failed.pop(pair, None)
        except Exception as error:
            self._failed[pair] = time.monotonic()
            log.error("%s", describe_error(error))
        outcome.set_result(pair not in self._failed)


def _other_pairs(pipeline: Pipeline) -> list[Leg]:
    """Those of `server.pairs` that have a route. Its default also admits all that is stored."""
    config = pipeline.config
    if trained_pair(config):
        return []
    named = list(map(split_pair, config.server.pairs))
    if not (planner := pipeline.planner()):
        return named
    for pair in [pair for pair in named if not planner.plan(*pair)]:
        log.warning("%s-%s is not offered, because it has no route: see `s2tt languages`", *pair)
        named.remove(pair)
    # A model that is named for every pair says nothing of which it knows.
    is_general = getattr(config.options_of("decoder", config.decoder), "model", "")
    if config.server.pairs != ServerSettings().pairs or is_general:
        return named
    sources = [s for s in planner.sources if s == PIVOT or pipeline.translates_speech(s)]
    every = (pair for source in sources for pair in planner.pairs(source))
    return [*named, *(pair for pair in every if planner.plan(*pair, stored_only=True))]


def _by_source(pairs: Iterable[Leg]) -> dict[str, list[str]]:
    """Every spoken language also has its captions, which come last."""
    targets: dict[str, list[str]] = {}
    for source, target in pairs:
        targets.setdefault(source, []).extend([target] * (target != source))
    return {source: [*own, source] for source, own in targets.items()}
