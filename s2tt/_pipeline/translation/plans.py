"""The route that a pair would take, told from the catalogue and the store, with no network."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

from s2tt._base.text.languages import base_language
from s2tt._pipeline.translation.routes import PIVOT, Leg, Route, find_route
from s2tt.interfaces import CataloguedDecoder, ModelUse


@dataclass(frozen=True)
class Plan:
    """The route, and a model for each of its legs."""

    route: Route
    models: tuple[ModelUse, ...]

    @property
    def download_mb(self) -> int:
        return sum({use.name: use.size_mb for use in self.models if not use.is_stored}.values())


class Planner:
    """It reads the store once for each pair: make a new one after a download."""

    def __init__(
        self, decoder: CataloguedDecoder, translates_speech: Callable[[str], bool]
    ) -> None:
        self._candidates = cache(decoder.candidates)
        self._translates_speech, self._listed = translates_speech, list(decoder.pairs())
        self.sources = sorted({PIVOT, *(source for source, _ in self._listed)})
        self.targets = sorted({PIVOT, *(target for _, target in self._listed)})

    def pairs(self, source: str | None = None, target: str | None = None) -> list[Leg]:
        """Those that have a model of their own, or else all with this source or target."""
        if not (source or target):
            return self._listed
        sources, targets = (
            [source] if source else self.sources,
            [target] if target else self.targets,
        )
        every = [(s, t) for s in sources for t in targets]
        return every if source and target else [(s, t) for s, t in every if s != base_language(t)]

    def plan(self, source: str, target: str, stored_only: bool = False) -> Plan | None:
        def usable(leg: Leg) -> Sequence[ModelUse]:
            return [use for use in self._candidates(*leg) if use.is_stored or not stored_only]

        spoken = base_language(source)
        route = find_route(
            spoken, target, lambda leg: bool(usable(leg)), self._translates_speech(spoken)
        )
        return Plan(route, tuple(usable(leg)[0] for leg in route.legs)) if route else None
