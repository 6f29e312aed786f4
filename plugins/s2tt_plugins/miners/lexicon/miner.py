"""The lexicon miner plugin: checks that there is enough data, and chooses terms and method."""

import logging
from collections.abc import Callable, Iterator

import numpy as np

from s2tt import InputError
from s2tt._base.progress import steps
from s2tt.interfaces import Context
from s2tt.mining import LexiconJob, Mined
from s2tt_plugins.miners.lexicon import LexiconOptions
from s2tt_plugins.miners.lexicon.contexts import Vocabulary
from s2tt_plugins.miners.lexicon.direct import Direct, Ranker, Setting
from s2tt_plugins.miners.lexicon.learned import Learned
from s2tt_plugins.miners.lexicon.metasearch import Metasearch
from s2tt_plugins.miners.lexicon.passages import Passages
from s2tt_plugins.miners.lexicon.spaces import Fusion, GlobalAndLocal, Space
from s2tt_plugins.miners.lexicon.vectors import best_of, blocks

log = logging.getLogger(__name__)

_FEWEST_WORDS = 20
_FEWEST_PAIRS = 10
_SPACES = ("lsa", "pca", "ica")


class Miner:
    def __init__(self, options: LexiconOptions, context: Context) -> None:
        self._options, self._threads = options, context.threads

    def mine_lexicon(self, job: LexiconJob) -> Iterator[Mined]:
        setting = self.setting(job)
        terms, ranker = self._terms(job, setting), ranker_for(setting)
        numbers = np.array(list(terms))
        for block in steps(blocks(numbers), "Ranking"):
            scores = ranker.scores(block)
            for term, row, best in zip(block, scores, best_of(scores, job.count), strict=True):
                for word in best[row[best] > self._options.min_score]:
                    evidence = ranker.evidence(term, word) if isinstance(ranker, Passages) else ""
                    yield Mined(terms[term], setting.target.words[word], float(row[word]), evidence)

    def setting(self, job: LexiconJob) -> Setting:
        least = self._options.min_count
        source, target = Vocabulary(job.source, least), Vocabulary(job.target, least)
        for side in (source, target):
            if len(side) < _FEWEST_WORDS:
                raise InputError(
                    f"too little text in {side.text.language}: {len(side)} words occur {least} "
                    "times or more; 100,000 running words are a start"
                )
        known = {(source.ids.get(a, -1), target.ids.get(b, -1)) for a, b in job.dictionary}
        pairs = sorted(pair for pair in known if min(pair) >= 0)
        if len(pairs) < _FEWEST_PAIRS:
            swapped = sum(b in source.ids and a in target.ids for a, b in job.dictionary)
            advice = "swap its columns" if swapped > len(pairs) else "add common single words"
            raise InputError(
                f"only {len(pairs)} of the dictionary's {len(job.dictionary)} pairs occur {least} "
                f"times or more in both texts, and {_FEWEST_PAIRS} must: {advice}"
            )
        log.info("%d of the dictionary's %d pairs are in use", len(pairs), len(job.dictionary))
        general = job.general and (Vocabulary(job.general[0], 1), Vocabulary(job.general[1], 1))
        return Setting(source, target, np.array(pairs), self._options, self._threads, general)

    def _terms(self, job: LexiconJob, setting: Setting) -> dict[int, str]:
        ids, least = setting.source.ids, self._options.min_count
        if not job.terms:
            known = {word for word, _ in job.dictionary}
            lacking = [word for word in setting.source.words if word not in known and len(word) > 2]
            if not lacking:
                raise InputError("the dictionary has every frequent word: name some with --terms")
            return {ids[word]: word for word in lacking[: self._options.most_terms]}
        terms = {ids[term.lower()]: term for term in job.terms if term.lower() in ids}
        rule = f"single content words that occur {least} times or more"
        if not terms:
            raise InputError(f"none of the terms can be translated: they must be {rule}")
        if missing := [term for term in job.terms if term.lower() not in ids]:
            log.warning("%d terms are not %s, such as %s", len(missing), rule, missing[0])
        return terms


def ranker_for(setting: Setting) -> Ranker:
    method = setting.options.method
    if method in _SPACES:
        return Space(setting, method)
    if method == "fusion":
        return Fusion([Direct(setting), *(Space(setting, kind) for kind in _SPACES)])
    kinds: dict[str, Callable[[Setting], Ranker]] = {
        "learned": Learned,
        "direct": Direct,
        "metasearch": Metasearch,
        "q-align": Passages,
        "glica": GlobalAndLocal,
    }
    return kinds[method](setting)
