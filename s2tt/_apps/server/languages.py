"""The pairs that a server offers. Clients choose among them, and can load nothing else."""

import logging
from collections.abc import Sequence

from s2tt._apps.server.refusal import Refusal
from s2tt._base.errors import ConfigurationError
from s2tt._base.text.languages import AUTO, language_code
from s2tt._config.loading import trained_pair
from s2tt._pipeline.pipeline import Pipeline

log = logging.getLogger(__name__)


class Languages:
    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline, config = pipeline, pipeline.config
        self.default_source, self.default_target = config.source_language, config.target_language
        self.usual_pair = (config.written_language, self.default_target)
        others = () if trained_pair(config) else config.server.pairs
        self.offered: dict[str, list[str]] = {}
        for source, target in (self.usual_pair, *(pair.split("-") for pair in others)):
            # Every spoken language also has its captions.
            known = self.offered.get(source, [source])
            self.offered[source] = list(dict.fromkeys([*known[:-1], target, source]))

    def code(self, name: object) -> str:
        try:
            return language_code(name if isinstance(name, str) else repr(name))
        except ConfigurationError as error:
            raise Refusal("bad_language", str(error)) from error

    def serves(self, source: str, target: str) -> bool:
        sources = self.offered if source == AUTO else [source]
        return any(target in self.offered.get(candidate, ()) for candidate in sources)

    def check(self, source: str, targets: Sequence[str]) -> None:
        for target in targets:
            if not self.serves(source, target):
                pairs = ", ".join(f"{s}-{t}" for s, ts in self.offered.items() for t in ts)
                raise Refusal("bad_language", f"this server offers {pairs}; not {source}-{target}")

    def load(self, source: str, target: str) -> None:
        """Blocks while models load. Only the log gets a failure's cause, which may name paths."""
        try:
            self._pipeline.prepare(source, target)
        except ConfigurationError as error:
            log.error("%s", error)
            hint = "give `from`" if source == AUTO else "its log says why"
            raise Refusal(
                "unavailable", f"this server cannot do {source}-{target}: {hint}"
            ) from error
