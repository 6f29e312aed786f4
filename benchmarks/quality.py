"""Translation quality: the network against its own best path."""

import argparse
from concurrent.futures import ThreadPoolExecutor

from benchmarks import corpora
from benchmarks.report import print_machine, print_table
from s2tt import Translator
from s2tt._lab.evaluation.text_metrics import compare

SETS = {
    "report": corpora.report_clips,
    "remaining": corpora.remaining_clips,
    "synthetic": corpora.synthetic_clips,
}


def translate_clips(clips, settings):
    translator = Translator(source_language="en", target_language="fr", settings=settings)
    with ThreadPoolExecutor(16) as pool:
        return list(pool.map(lambda clip: list(translator.translate(clip.path)), clips))


def texts(results, side):
    return [" ".join(getattr(s, side).text for s in segments) for segments in results]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clips", choices=SETS, default="report")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    clips = SETS[arguments.clips]()
    settings = dict(assignment.split("=", 1) for assignment in arguments.set)
    systems = {
        "`--one-best`": translate_clips(clips, settings | {"one_best": True}),
        "Network": translate_clips(clips, settings),
    }
    outputs = [texts(results, "translation") for results in systems.values()]
    scores = compare(outputs, [[clip.reference for clip in clips]])
    rows = []
    for (name, results), score in zip(systems.items(), scores, strict=True):
        (heard,) = compare([texts(results, "source")], [[clip.transcript for clip in clips]])
        cells = [
            f"{s.value:.2f}" + (f" (p = {s.p_value:.3f})" if s.p_value else "")
            for s in (heard["WER"], score["BLEU"], score["chrF"])
        ]
        rows.append([name, *cells])
    print_machine()
    print_table([f"{len(clips)} clips", "WER", "BLEU", "chrF"], rows)
    print(scores[0]["BLEU"].signature, scores[0]["chrF"].signature, sep="\n")


if __name__ == "__main__":
    main()
