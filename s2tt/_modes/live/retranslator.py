"""Re-translation: each ASR update is translated anew into every target language."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from s2tt._base.text.languages import is_caption
from s2tt._base.threads import map_at_once
from s2tt._modes.live.clauses import as_clause, with_capital
from s2tt._modes.live.local_agreement import LocalAgreement
from s2tt._modes.live.streaming_asr import AsrUpdate
from s2tt._pipeline.pipeline import Pipeline
from s2tt._values.events import Dropped, Update
from s2tt._values.gap import unserved_gap
from s2tt._values.network import ConfusionNetwork
from s2tt._values.segment import Segment, Transcript, Translation, transcript_of
from s2tt.interfaces import Request

Targets = Callable[[str], Iterable[str]]
"""The languages wanted just now, given the one that is spoken."""

Serves = Callable[[str, str], bool]
"""Whether a pair of languages can be translated."""

_SLACK_WORDS = 2


class Retranslator:
    def __init__(
        self, pipeline: Pipeline, targets: Targets, first_id: int = 0, serves: Serves | None = None
    ) -> None:
        self._serves = serves or (lambda *pair: not pipeline.refusal(*pair))
        self._pipeline, self._targets, self._id = pipeline, targets, first_id
        self._open: dict[str, LocalAgreement] = defaultdict(LocalAgreement)
        self._last_draft = ConfusionNetwork()
        self.stable_until = 0.0
        """About the time that committed words cover. A cut before it would repeat them."""

    def translate(self, asr: AsrUpdate) -> Iterator[Update | Dropped]:
        return self._finals(asr) if asr.is_final else self._partials(asr)

    def _partials(self, asr: AsrUpdate) -> Iterator[Update]:
        """The source shows all that is open. The translation stops at its first sentence."""
        if not asr.network.best.text:
            return
        whole = self._pipeline.to_written_form(asr.network, asr.language, is_whole=False)
        cuts = self._pipeline.cuts(whole, asr.language, self.stable_until)
        sentence = whole.between(0, cuts[0]) if cuts else whole
        source, self._last_draft = transcript_of(whole), asr.network
        targets = [t for t in self._targets(asr.language) if self._serves(asr.language, t)]
        audio = asr.utterance.until(whole.slots[cuts[0]].start) if cuts else asr.utterance
        (requests,) = self._pipeline.requests(
            [sentence], audio, (asr.language, targets), draft=True
        )
        requests = [replace(r, network=whole) if _is_caption(r) else r for r in requests]
        for request, draft in zip(requests, self._translate(requests, True), strict=True):
            agreement = self._open[request.target_language]
            if not _is_caption(request):
                shown = agreement.show(draft.translation)
                self._update_stable_until(draft, agreement)
                draft = replace(draft, translation=shown)
            shown_draft = replace(draft, source=source, end=source.words[-1].end)
            if not _is_caption(request):
                shown_draft = as_clause(shown_draft, whole, False)
            yield Update(shown_draft, False, len(agreement.committed))

    def _finals(self, asr: AsrUpdate) -> Iterator[Update | Dropped]:
        network = asr.network
        if not network.best.text and any(s.committed for s in self._open.values()):
            network = self._last_draft
        pieces = self._pipeline.split(network, asr.language, self.stable_until)
        wanted = dict.fromkeys([*self._targets(asr.language), *self._open])
        served = [target for target in wanted if self._serves(asr.language, target)]
        for target in wanted if pieces else ():
            if target not in served:
                span = pieces[0].slots[0].start, pieces[-1].slots[-1].end
                yield Dropped.from_gap(unserved_gap(*span, asr.language, target))
                yield from self._withdraw([target] * (target in self._open), asr.language)
        for requests in self._pipeline.requests(
            pieces, asr.utterance, (asr.language, served), asr.fast
        ):
            for request, whole in zip(requests, self._translate(requests), strict=True):
                segment = whole if _is_caption(request) else as_clause(whole, request.network, True)
                yield Update(segment, True, len(segment.translation.words))
            self._open.clear()
            self._id += 1
        # Partials still open turned out not to be speech.
        yield from self._withdraw(list(self._open), asr.language)
        yield from map(Dropped.from_gap, asr.gaps)
        self.stable_until = 0.0

    def _withdraw(self, targets: list[str], source: str) -> Iterator[Update]:
        """An empty partial clears the one before it."""
        for target in targets:
            del self._open[target]
            time = self._last_draft.slots[0].start
            nothing = (Transcript("", ()), Translation("", 0.0, ()))
            yield Update(Segment(self._id, time, time, *nothing, source, target), False, 0)

    def _translate(self, requests: list[Request], is_partial: bool = False) -> Iterator[Segment]:
        """All languages at once, so that they share a batch."""
        ready = [
            replace(
                request,
                network=request.network if _is_caption(request) else with_capital(request.network),
                prefix=self._open[request.target_language].committed,
            )
            for request in requests
        ]
        return map_at_once(lambda r: self._pipeline.translate(r, self._id, is_partial), ready)

    def _update_stable_until(self, draft: Segment, agreement: LocalAgreement) -> None:
        if agreement.committed:
            words = draft.source.words
            reached = len(words) * len(agreement.committed) // len(draft.translation.words)
            last = words[min(reached + _SLACK_WORDS, len(words) - 1)]
            self.stable_until = max(self.stable_until, last.start + 1e-3)


def _is_caption(request: Request) -> bool:
    return is_caption(request.source_language, request.target_language)
