"""PocketSphinx on LibriTrans: ways to use its doubt, and ways to cut its words into sentences."""

import argparse
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import cache
from itertools import pairwise

from benchmarks import bitexts, corpora
from benchmarks.report import print_machine, print_table
from s2tt._base.text.files import read_lines
from s2tt._config.loading import load_config
from s2tt._lab.evaluation.resegment import cuts_like
from s2tt._lab.evaluation.text_metrics import compare
from s2tt._pipeline.phonetics.confusions import estimate
from s2tt._pipeline.phonetics.dictionary import load_dictionary
from s2tt._pipeline.pipeline import Pipeline
from s2tt._pipeline.vad.endpointer import Endpointer
from s2tt._values.samples import concatenate
from s2tt.interfaces import Request

SPHINX = {"recognizer": "pocketsphinx", "from": "en", "to": "fr"}
CONFUSIONS = bitexts.FOLDER / "confusions.json"
ROUTES = {
    "best path": {"one_best": True},
    "word network": {},
    "with sound-alikes": {"phonetics.sound_alikes": True},
    "phoneme network": {"decoders.phrase.phonetic": True},
}
SEGMENTERS = ("sentence", "ngram", "hidden-event")
CLIPS_A_STREAM = 10


@cache
def pipeline(**settings):
    return Pipeline(
        load_config(None, SPHINX | {"phonetics.confusions": str(CONFUSIONS)} | settings)
    )


def hear(clips):
    """The networks of the clips' utterances, with no more between clips than their own silence."""
    endpointer = Endpointer(pipeline().config.speech)
    found = [*endpointer.push(concatenate(corpora.joined(clips, 0))), *endpointer.flush()]
    return [pipeline().recognize(utterance, "en").network for utterance in found]


def translated(heard, **settings):
    own = pipeline(**settings)

    def translate(networks):
        pieces = (piece for network in networks for piece in own.split(network, "en"))
        requests = (Request(network=p, source_language="en", target_language="fr") for p in pieces)
        return " ".join(own.translate(request, 0).translation.text for request in requests)

    own.prepare("en", "fr")
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(translate, heard))


def lines_like(text, references):
    words = text.split()
    cuts = cuts_like(words, [reference.split() for reference in references])
    return [" ".join(words[first:stop]) for first, stop in pairwise(cuts)]


def scored(names, outputs, clips):
    for name, scores in zip(names, compare(outputs, [[c.reference for c in clips]]), strict=True):
        cells = (scores[metric] for metric in ("BLEU", "chrF"))
        yield (
            name,
            *(f"{s.value:.1f}" + (f" (p = {s.p_value:.2f})" if s.p_value else "") for s in cells),
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=50_000, help="for the phrase decoder")
    parser.add_argument("--clips", type=int, help="only the first of the 149")
    arguments = parser.parse_args()
    sides = {code: bitexts.europarl(code, arguments.pairs) for code in ("en", "fr")}
    model, *_ = bitexts.train(f"en-fr-{len(sides['en'])}", sides)
    clips, tuning = corpora.report_clips()[: arguments.clips], corpora.remaining_clips()
    streams = [clips[n : n + CLIPS_A_STREAM] for n in range(0, len(clips), CLIPS_A_STREAM)]
    with ProcessPoolExecutor(2) as pool:
        joined, errors = (
            list(pool.map(hear, groups)) for groups in (streams, [[c] for c in tuning])
        )
    pairs = [
        (" ".join(n.best.text for n in heard), c.transcript)
        for heard, c in zip(errors, tuning, strict=True)
    ]
    confusions = estimate(
        pairs, load_dictionary("", "en"), read_lines(corpora.DATA / "tatoeba/en-es.en")
    )
    confusions.save(CONFUSIONS)

    def lines(**settings):
        texts = zip(translated(joined, **settings), streams, strict=True)
        return [line for text, s in texts for line in lines_like(text, [c.reference for c in s])]

    heard = [" ".join(network.best.text for network in networks) for networks in joined]
    (scores,) = compare([heard], [[" ".join(clip.transcript for clip in s) for s in streams]])
    print_machine()
    print(f"WER {scores['WER'].value:.1f}; h = {confusions.h}\n")
    phrase = {"decoder": "phrase", "model": str(model)}
    print_table(
        ["Phrase decoder", "BLEU", "chrF"],
        scored(ROUTES, [lines(**phrase, **r) for r in ROUTES.values()], clips),
    )
    by_segmenter = [lines(bare_segmenter=name, one_best=True) for name in SEGMENTERS]
    print_table(
        ["Neural decoder, best path", "BLEU", "chrF"], scored(SEGMENTERS, by_segmenter, clips)
    )
    names = list(ROUTES)[:3]
    outputs = [
        by_segmenter[SEGMENTERS.index(pipeline().config.bare_segmenter)],
        *(lines(**ROUTES[n]) for n in names[1:]),
    ]
    print_table(["Neural decoder", "BLEU", "chrF"], scored(names, outputs, clips))


if __name__ == "__main__":
    main()
