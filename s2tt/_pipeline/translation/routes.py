"""How a pair of languages is served: directly, by pivot through English, or from the speech."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass

from s2tt._base.models.errors import NoModelError
from s2tt._base.models.refusals import Refusals
from s2tt._base.text.languages import base_language, language_name
from s2tt.interfaces import CataloguedDecoder, Decoder

log = logging.getLogger(__name__)

PIVOT = "en"
Leg = tuple[str, str]


@dataclass(frozen=True)
class Route:
    """The decoder's `legs`, in order. `from_speech`, the recogniser first gives the English.

    A route with neither gives captions.
    """

    legs: tuple[Leg, ...] = ()
    from_speech: bool = False


def find_route(
    source: str, target: str, has_model: Callable[[Leg], bool], can_use_speech: bool
) -> Route | None:
    """The best route whose legs all have a model. The source has no variant."""
    if source == base_language(target):
        return Route()
    if has_model((source, target)):
        return Route(((source, target),))
    if source == PIVOT:
        return None
    onward = () if target == PIVOT else ((PIVOT, target),)
    if not all(map(has_model, onward)):
        return None
    if onward and has_model((source, PIVOT)):
        return Route(((source, PIVOT), *onward))
    return Route(onward, from_speech=True) if can_use_speech else None


class Router:
    """Finds each pair's route once, and loads its models."""

    def __init__(
        self, decoder: Decoder, refusals: Refusals, translates_speech: Callable[[str], bool]
    ) -> None:
        self._decoder, self._refusals, self._translates_speech = (
            decoder,
            refusals,
            translates_speech,
        )
        self._routes: dict[tuple[str, str, bool], Route] = {}
        self._locks: dict[tuple[str, str], threading.Lock] = {}

    def route(self, source: str, target: str, has_audio: bool) -> Route:
        """Raises ConfigurationError if there is none."""
        source = base_language(source)
        target = target if isinstance(self._decoder, CataloguedDecoder) else base_language(target)
        key = source, target, has_audio
        with self._locks.setdefault((source, target), threading.Lock()):
            if key not in self._routes:
                self._routes[key] = self._find(*key)
            return self._routes[key]

    def _find(self, source: str, target: str, has_audio: bool) -> Route:
        errors: list[NoModelError] = []

        def has_model(leg: Leg) -> bool:
            try:
                self._decoder.prepare(*leg)
            except NoModelError as error:
                errors.append(error)
                return False
            return True

        route = find_route(source, target, has_model, has_audio and self._translates_speech(source))
        refused = {name: cause for error in errors for name, cause in error.refused.items()}
        if route is None:
            # With nothing else to use, the next run should ask the hub again.
            for name in refused:
                self._refusals.forget(name)
            raise errors[0] if source == PIVOT else errors[-1]
        if route.from_speech or refused:
            way = (
                "the recogniser translates it into English"
                if route.from_speech
                else "it goes through English"
            )
            why = "".join(f" ({name}: {cause})" for name, cause in list(refused.items())[-1:])
            log.info(
                "There is no direct text model for %s here%s, so %s",
                language_name(source),
                why,
                way,
            )
        return route
