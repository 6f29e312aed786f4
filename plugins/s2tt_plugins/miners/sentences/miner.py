"""The sentence miner plugin: chooses the method, and gathers its seed data."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from s2tt import InputError
from s2tt.interfaces import Context
from s2tt.mining import Mined, SentenceJob
from s2tt_plugins.miners.sentences import SentenceOptions, classic
from s2tt_plugins.miners.sentences.evidence import Evidence, Lengths
from s2tt_plugins.miners.sentences.learned import Learner
from s2tt_plugins.miners.sentences.matching import SHAPE_PRIORS, align_monotone
from s2tt_plugins.miners.sentences.overlap import Overlap, candidates_in
from s2tt_plugins.miners.sentences.pairing import Pairing
from s2tt_plugins.miners.sentences.paths import Link, select_disjoint
from s2tt_plugins.miners.sentences.rounds import Pairs, Process, Rounds
from s2tt_plugins.miners.sentences.side import Side

_USUAL_LEAST = {"learned": 0.7, "encoder": 0.6, "overlap": 0.3}
_USUAL_FOR_CLASSICS = 0.2
_FEWEST_SENTENCES = 5
_MOST_TO_TRANSLATE = 5000


class Miner:
    def __init__(self, options: SentenceOptions, context: Context) -> None:
        self._options, self._context = options, context
        self._least = options.min_score or _USUAL_LEAST.get(options.method, _USUAL_FOR_CLASSICS)

    def mine_sentences(self, job: SentenceJob) -> Iterator[Mined]:
        source, target = (Side(side, self._options.words) for side in (job.source, job.target))
        if min(len(source), len(target)) < _FEWEST_SENTENCES:
            raise InputError(
                f"too little text: mining needs at least {_FEWEST_SENTENCES} sentences in each "
                f"language, not {len(source)} and {len(target)}; thousands are better"
            )
        seen = set()
        for link in self.links(job, source, target):
            pair = source.text(*link[:2]), target.text(*link[2:4])
            # Pairs with identical sides are dropped: untranslated lines are useless in training.
            if (
                pair not in seen
                and pair[0] != pair[1]
                and all(any(map(str.isalpha, s)) for s in pair)
            ):
                seen.add(pair)
                yield Mined(*pair, link.score)

    def links(self, job: SentenceJob, source: Side, target: Side) -> list[Link]:
        if job.dictionary and not any(
            source.numbered(a) and target.numbered(b) for a, b in job.dictionary
        ):
            raise InputError(
                "no pair of the dictionary occurs in the documents: its first column should be in "
                f"{source.language} and its second in {target.language}"
            )
        method = self._options.method
        if method in ("learned", "overlap"):
            links = self._self_train(job, source, target)
        else:
            links = (
                self._by_embeddings(source, target)
                if method == "encoder"
                else self._classic(job, source, target)
            )
        return [link for link in select_disjoint(links) if link.score >= self._least]

    def _self_train(self, job: SentenceJob, source: Side, target: Side) -> list[Link]:
        rounds = Rounds(job.checkpoints, self._options.rounds, self._least)
        given, process = (
            self._seed_pairs(job, source, rounds),
            self._process(source, target, job.translate),
        )
        if job.pivot and job.pivot.documents:
            third = self._process(source, Side(job.pivot.documents, self._options.words), None)
            return rounds.triangulate(process, third, job.pivot, given)
        return rounds.self_train(process, given)

    def _seed_pairs(self, job: SentenceJob, source: Side, rounds: Rounds) -> Pairs:
        """A translator, or a bitext into a third language, gives synthetic pairs."""
        given = [*job.dictionary, *job.bitext]
        if job.translate and self._options.method == "learned":
            chosen = np.random.default_rng(0).permutation(len(source))[:_MOST_TO_TRANSLATE]
            texts = [source.texts[number] for number in chosen]
            given += zip(texts, rounds.translate("sample", texts, job.translate), strict=True)
        if job.pivot and job.pivot.bitext:
            texts, thirds = map(list, zip(*job.pivot.bitext, strict=True))
            given += zip(
                texts, rounds.translate("pivot", thirds, job.pivot.into_target), strict=True
            )
        return given

    def _process(self, source: Side, target: Side, translate: Any) -> Process:
        if self._options.method == "overlap":
            pool = candidates_in(self._pairing(source, target).by_special_words(), source, target)
            return Overlap(source, target, pool, translate, self._context)
        more = [self._embeddings(source, target)] if self._options.use_encoder else []
        return Learner(source, target, self._options.days, more, self._context)

    def _by_embeddings(self, source: Side, target: Side) -> list[Link]:
        embeddings = self._embeddings(source, target)
        links, shares = list[Link](), list(SHAPE_PRIORS)
        windows = self._pairing(source, target).by_vectors(*embeddings.vectors)
        for _ in range(2):
            sure = [link for link in links if link.score >= self._least]
            evidence: list[Evidence] = [embeddings, Lengths(source, target, sure)]
            links, shares = align_monotone(windows, evidence, shares, self._context.threads)
        return links

    def _classic(self, job: SentenceJob, source: Side, target: Side) -> list[Link]:
        if self._options.method == "lexicon":
            matches = classic.word_matches(source, target, job.dictionary)
            align = classic.ByLexicon(source, target, matches).accepted
        else:
            kind = classic.ByLength if self._options.method == "length" else classic.ByCognates
            align = kind(source, target).align
        return [link for w in self._pairing(source, target).by_special_words() for link in align(w)]

    def _pairing(self, source: Side, target: Side) -> Pairing:
        return Pairing(source, target, self._options.days, self._context.threads)

    def _embeddings(self, source: Side, target: Side) -> Any:
        from s2tt_plugins.miners.sentences.encoder import Embeddings

        return Embeddings(source, target, self._options.encoder, self._context)
