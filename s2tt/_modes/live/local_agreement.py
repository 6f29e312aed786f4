"""LocalAgreement: show, then commit, the prefix on which successive draft translations agree."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

from s2tt._base.text.words import ends_sentence, join_words
from s2tt._values.segment import ScoredWord, Translation

# A word is shown after fewer drafts if it scores well. It is committed only after more drafts, and
# well before the end, because the final cannot change committed words.
_DRAFTS_TO_SHOW_IF_GOOD = 2
_DRAFTS_TO_SHOW = 3
_DRAFTS_TO_COMMIT = 4
_LAST_WORDS_HIDDEN = 1
_LAST_WORDS_UNCOMMITTED = 4
_GOOD_SCORE = 0.65


class LocalAgreement:
    """The state of one open segment in one target language."""

    def __init__(self) -> None:
        self._drafts: deque[list[str]] = deque(maxlen=_DRAFTS_TO_COMMIT)
        self._shown: tuple[ScoredWord, ...] = ()
        self.committed: tuple[str, ...] = ()

    def show(self, draft: Translation) -> Translation:
        """`draft` must begin with the committed words."""
        words = [word.word for word in draft.words]
        self._drafts.append(words)
        fresh = min(self._agreed(_DRAFTS_TO_SHOW_IF_GOOD), len(words) - _LAST_WORDS_HIDDEN)
        showable = _good_until(draft, min(self._agreed(_DRAFTS_TO_SHOW), fresh), fresh)
        # What is on show stays until the drafts agree on something else.
        if showable > shared_length([words, [word.word for word in self._shown]]):
            self._shown = draft.words[:showable]
        lasting = min(self._agreed(_DRAFTS_TO_COMMIT), len(words) - _LAST_WORDS_UNCOMMITTED)
        committable = _good_until(draft, len(self.committed), lasting)
        self.committed += tuple(words[len(self.committed) : committable])
        return replace(draft, text=join_words(w.word for w in self._shown), words=self._shown)

    def _agreed(self, drafts: int) -> int:
        return shared_length(list(self._drafts)[-drafts:]) if len(self._drafts) >= drafts else 0


def _good_until(draft: Translation, first: int, stop: int) -> int:
    """The end of the run of well-scored words from `first`, within one sentence."""
    for index in range(max(first, 0), stop):
        if draft.words[index].score < _GOOD_SCORE or ends_sentence(draft.words[index].word):
            return index
    return max(first, stop, 0)


def shared_length(sequences: Sequence[list[str]]) -> int:
    columns = enumerate(zip(*sequences, strict=False))
    return next((n for n, words in columns if len(set(words)) > 1), min(map(len, sequences)))
