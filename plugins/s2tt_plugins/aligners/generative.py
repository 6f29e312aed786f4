"""IBM 1, a diagonal IBM 2 and the HMM, each trained by EM."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from pydantic import Field

from s2tt import hookimpl
from s2tt.interfaces import Context, Options, Plugin
from s2tt.training import Aligner, Alignment, Bitext


class EmOptions(Options):
    iterations: int = Field(4, ge=1, le=100)
    stem: int = Field(5, ge=0)


@dataclass(frozen=True)
class EmAligner:
    kind: str
    options: EmOptions
    context: Context

    def align(self, bitext: Bitext) -> Alignment:
        from s2tt_plugins._alignment import em
        from s2tt_plugins._alignment.pairs import index_pairs

        rounds = self.options.iterations
        schedule = {
            "ibm1": [em.Style()] * rounds,
            "ibm2": [em.DIAGONAL] * rounds,
            "hmm": [em.DIAGONAL, *[em.DIAGONAL._replace(agree=True)] * 2]
            + [em.Style(is_hmm=True, agree=True)] * rounds,
        }[self.kind]
        pairs, threads = index_pairs(bitext, self.options.stem), self.context.threads
        return em.posteriors(pairs, em.train(pairs, schedule, threads), schedule[-1], threads)


@hookimpl
def s2tt_aligners() -> Iterator[Plugin[Aligner]]:
    for name, summary in (
        ("hmm", "An HMM in each direction, trained to agree"),
        ("ibm1", "IBM model 1: word pairs, whatever their places"),
        ("ibm2", "IBM model 2 with a prior that favours the diagonal"),
    ):
        yield Plugin(name=name, summary=summary, load=partial(EmAligner, name), options=EmOptions)
