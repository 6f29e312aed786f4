"""A second model's greedy reading, which joins the n-best list. Where they differ, doubt is due."""

from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

from rapidfuzz.distance import Levenshtein

from s2tt import ConfusionNetwork
from s2tt.interfaces import Context
from s2tt.toolkit import Samples, network_from_nbest, word_key
from s2tt_plugins._ct2.optional import OptionalModel
from s2tt_plugins.recognizers.whisper import sizes
from s2tt_plugins.recognizers.whisper.engine import MOST_TOKENS, Task, WhisperEngine
from s2tt_plugins.recognizers.whisper.loading import EngineLoader
from s2tt_plugins.recognizers.whisper.loops import find_loop

# The reading's share of each slot, and how much of that its path keeps. A smaller model shows where
# words are hard, but is seldom right there, so its path is hardly ever translated.
_SMALLER, _LARGER = (0.3, 0.2), (0.5, 1.0)
_LONGEST_SKIP = 3
# With fewer, the first model needs every core.
_LEAST_LIVE_THREADS = 4


@dataclass(frozen=True)
class Reading:
    words: list[str]
    model_width: int


class SecondOpinion:
    def __init__(self, setting: str, context: Context) -> None:
        self._is_automatic = setting == sizes.AUTOMATIC
        self._loader = EngineLoader(sizes.TINY if self._is_automatic else setting, context)
        self._context = context
        self._threads = ThreadPoolExecutor(4 * context.threads)
        self._automatic = OptionalModel(
            sizes.TINY, lambda: self._loader.engine, context.cache_dir, "there is no second opinion"
        )
        self.is_live = False

    def prepare(self, language: str, first_model: str) -> WhisperEngine | None:
        """None if it has nothing to add. Only a model that the user named must be available."""
        if self.is_live and self._context.threads < _LEAST_LIVE_THREADS:
            return None
        if not self._is_automatic:
            engine = self._loader.engine
            return engine if engine.supports(language) else None
        return self._automatic.get() if language == "en" and first_model == sizes.SMALL else None

    def start(
        self, samples: Samples, language: str, window_s: float, first_model: str
    ) -> Future[Reading | None] | None:
        engine = self.prepare(language, first_model)
        return self._threads.submit(_read, engine, samples, language, window_s) if engine else None

    def reading(self, started: Future[Reading | None] | None) -> Reading | None:
        """Live, it is never waited for."""
        if started is None or (self.is_live and not started.done()):
            return None
        return started.result()


def _read(
    engine: WhisperEngine, samples: Samples, language: str, window_s: float
) -> Reading | None:
    """Without a prompt, so that it does not inherit the first model's errors."""
    encoding = engine.encode(samples, window_s)
    (entry,), _ = engine.search(encoding, Task(language), 1, min(MOST_TOKENS, round(8 * window_s)))
    is_usable = entry.finished and not find_loop(entry.words)
    return Reading(entry.words, encoding.states.shape[2]) if is_usable else None


def network_with(
    reading: Reading,
    first_width: int,
    hypotheses: list[list[str]],
    posteriors: list[float],
    times: list[tuple[float, float]],
) -> ConfusionNetwork:
    share, kept = _LARGER if reading.model_width > first_width else _SMALLER
    texts = [*hypotheses, _without_skips(reading.words, hypotheses[0])]

    def build(own: float) -> ConfusionNetwork:
        return network_from_nbest(texts, [*(p * (1 - own) for p in posteriors), own], times)

    return ConfusionNetwork(build(share).slots, build(share * kept).paths)


def _without_skips(words: list[str], best: list[str]) -> list[str]:
    """A stretch that the second model passed over says nothing about the words in it."""
    filled: list[str] = []
    keys = ([word_key(word) for word in side] for side in (words, best))
    for kind, first, stop, own, own_stop in Levenshtein.opcodes(*keys).as_list():
        # Equal words take the best path's case and marks, so that equal readings become one path.
        is_kept = kind == "equal" or (own_stop - own) - (stop - first) > _LONGEST_SKIP
        filled += best[own:own_stop] if is_kept else words[first:stop]
    return filled
