"""Self-training, alone or in step with a third language. Every round is kept on disk."""

import json
import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from s2tt._base.atomic import atomic_write
from s2tt.mining import Pivot
from s2tt_plugins.miners.sentences.paths import Link
from s2tt_plugins.miners.sentences.side import Side

log = logging.getLogger(__name__)

Pairs = Sequence[tuple[str, str]]
_VERSION = 1
_CONVERGED = 0.005
_MOST_TO_TRANSLATE = 2000


@dataclass(frozen=True)
class Round:
    links: list[Link]
    shares: list[float] = field(default_factory=list)


class Process(Protocol):
    source: Side
    target: Side

    def step(self, earlier: Sequence[Round], given: Pairs) -> Round: ...


class Rounds:
    def __init__(self, folder: Path, count: int, least: float) -> None:
        """Links that score `least` count as found."""
        self._folder, self._count, self._least = folder, count, least

    def self_train(self, process: Process, given: Pairs) -> list[Link]:
        done: list[Round] = []
        while len(done) < self._count and not self._has_converged(done):
            done.append(self._next(process, done, given))
        return done[-1].links

    def triangulate(
        self, process: Process, third: Process, pivot: Pivot, given: Pairs
    ) -> list[Link]:
        """Each process also learns from the other's pairs, translated into its own language."""
        done, others = list[Round](), list[Round]()
        while len(done) < self._count:
            received = self._translate_pairs(third, others, pivot.into_target)
            if len(done) + 1 < self._count:
                sent = self._translate_pairs(process, done, pivot.from_target)
                others.append(self._next(third, others, [*pivot.bitext, *sent]))
            done.append(self._next(process, done, [*given, *received]))
        return done[-1].links

    def translate(
        self, name: str, texts: list[str], translate: Callable[..., list[str]]
    ) -> list[str]:
        translations: list[str] = self._load_or_compute(
            name, lambda: translate(texts) if texts else []
        )
        return translations

    def _translate_pairs(
        self, process: Process, done: list[Round], translate: Callable[..., list[str]]
    ) -> Pairs:
        best = sorted(self._found(done[-1]) if done else (), key=lambda link: -link.score)
        links, name = best[:_MOST_TO_TRANSLATE], f"from-{process.target.language}-{len(done)}"
        sources = [process.source.text(link.source, link.source_count) for link in links]
        targets = [process.target.text(link.target, link.target_count) for link in links]
        return list(zip(sources, self.translate(name, targets, translate), strict=True))

    def _next(self, process: Process, done: list[Round], given: Pairs) -> Round:
        pair, number = f"{process.source.language}-{process.target.language}", len(done) + 1
        was_done = (self._folder / f"{pair}-{number}.json").exists()
        fields = self._load_or_compute(f"{pair}-{number}", lambda: vars(process.step(done, given)))
        result = Round([Link(*link) for link in fields["links"]], fields["shares"])
        note = ", done earlier" if was_done else ""
        log.info("Round %d of %s: %d pairs%s", number, pair, len(self._found(result)), note)
        return result

    def _load_or_compute(self, name: str, work: Callable[[], Any]) -> Any:
        path = self._folder / f"{name}.json"
        try:
            stored = json.loads(path.read_bytes())
            if stored["version"] == _VERSION:
                return stored["content"]
        except (OSError, ValueError, KeyError, TypeError):
            log.debug("no checkpoint at %s", path)
        content = work()
        with atomic_write(path) as file:
            json.dump({"version": _VERSION, "content": content}, file)
        return content

    def _found(self, done: Round) -> list[Link]:
        return [link for link in done.links if link.score >= self._least]

    def _has_converged(self, done: list[Round]) -> bool:
        if len(done) < 2:
            return False
        before, now = ({link[:4] for link in self._found(one)} for one in done[-2:])
        return len(now ^ before) <= _CONVERGED * len(now)
