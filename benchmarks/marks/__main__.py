"""How far the marks can be believed, on speakers and systems that training never saw."""

import argparse
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from sklearn.metrics import average_precision_score, cohen_kappa_score

from benchmarks import labelled
from benchmarks.headline import LOGS
from benchmarks.live_log import Log
from benchmarks.marks import examples, fit, outputs
from benchmarks.marks.labels import SECOND, read_labels
from benchmarks.marks.measures import by_kind, measures
from benchmarks.report import print_machine, print_table
from benchmarks.talks import SETS
from s2tt import Translator
from s2tt._config.loading import load_config
from s2tt._lab.evaluation.detection import calibration_error
from s2tt._pipeline.loader import load_plugin
from s2tt._pipeline.text_pipeline import TextPipeline
from s2tt_plugins.estimators.trained import fitting, learners, training
from s2tt_plugins.estimators.trained.table import Table
from tests.support import models

CONFIG = load_config(models.SETTINGS)


def _scoring() -> TextPipeline:
    pipeline = TextPipeline(CONFIG)
    pipeline.prepare_scores("en", "de")
    return pipeline


def _print(columns: dict) -> None:
    tables = {name: measures(pairs) for name, pairs in columns.items()}
    names = next(iter(tables.values()))
    print_table(["", *tables], ([name, *(t[name] for t in tables.values())] for name in names))
    for name, pairs in columns.items():
        print(name, ", ".join(f"`{k}` {a} of {b}" for k, (a, b) in by_kind(pairs).items()))


def files(arguments) -> None:
    """After `python -m benchmarks.marks.outputs report`."""
    pipeline, found = _scoring(), examples.spoken(arguments.split)

    def score(pair):
        request, decoding = pair[0].request, pair[0].decoding
        return pipeline.explain(request, decoding, pipeline.score(request, decoding)), pair[1]

    with ThreadPoolExecutor(8) as pool:
        scored = list(pool.map(score, found))
    jobs = dict.fromkeys(output.job for output, _ in found)
    parts = {j: [p for p, (o, _) in zip(scored, found, strict=True) if o.job == j] for j in jobs}
    _print({"All": scored} | parts)
    misheard = [d for t, _ in scored for d in t.doubts if d.kind == "misheard"]
    print(f"{sum(bool(d.alternative) for d in misheard)} of {len(misheard)} have another reading")


def live(arguments) -> None:
    """The finals in the logs of `headline`. Those without a label go on a sheet."""
    labels, pairs = read_labels(), []
    for talk in (talk for name in ("talks", "call") for talk in SETS[name]()):
        finals = [s for _, s in Log.load(arguments.logs / f"{talk.name}.jsonl").finals]
        transcript = " ".join(sentence.transcript for sentence in talk.sentences)
        said = outputs.said_in([segment.source.text for segment in finals], transcript)
        keys = [outputs.key_of(talk.name, s.start, s.translation.text) for s in finals]
        words = ([word.word for word in segment.translation.words] for segment in finals)
        outputs.add_to_sheet(f"live-{talk.name}", list(zip(keys, said, words, strict=True)))
        pairs += [(s.translation, labels.get(key)) for s, key in zip(finals, keys, strict=True)]
    if lacking := sum(label is None for _, label in pairs):
        raise SystemExit(f"{lacking} finals have no label: see benchmarks/marks/data/README.md")
    _print({"Live finals": pairs})


def people(_) -> None:
    """`speech-error-spans` has no audio, so it is scored as `s2tt score` would."""
    pipeline, found = _scoring(), examples.with_spans("speech-error-spans")
    german = [pair for pair in found if pair[0].sentence.request.target_language == "de"]
    judged = labelled.judged("speech-error-spans", [example for example, _ in german])
    columns = {
        "Text alone": found,
        "en-de, alone": german,
        "en-de, with t5-small": list(zip(judged, (label for _, label in german), strict=True)),
    }
    _print(
        {
            name: [(pipeline.score(e.sentence.request, e.sentence.decoding), v) for e, v in pairs]
            for name, pairs in columns.items()
        }
    )


def transfer(_) -> None:
    """A whole pair or translator is left out of training, with its speakers, and then scored."""
    found = examples.spoken("train")
    own = [examples.example(*pair) for pair in found]
    features = {
        name: load_plugin(CONFIG, "feature", name) for name in fit.FEATURES["speech-encoder"]
    }
    tables = [Table.side_by_side([Table.of(features, e.sentence)]) for e in own]
    data, sizes = training.word_data(own, tables), [len(e.right) for e in own]
    pairs = np.repeat(["-".join(output.languages) for output, _ in found], sizes)
    left_out = {
        "en-de": ["en-de"],
        "en-fr": ["en-fr"],
        "en-ro": ["en-ro"],
        "flan-t5-base": ["fr-en", "es-en"],
        "Whisper as translator": ["de-en", "de-fr"],
    }
    free = [c for c in data.columns if not c.startswith(("decoder.", "agreement."))]

    def cell(held, seen, columns):
        scores, view = np.zeros(len(data.y)), data.only(columns)
        for fold in np.unique(data.folds):
            rows, wanted = (data.folds != fold) & (seen | ~held), data.folds == fold
            arrays = (a[rows] for a in (view.x, view.y, view.folds, view.typical))
            model = fitting.fit(fitting.Data(columns, *arrays), learners.logistic)[0]
            scores[wanted] = model.predict(view.only(model.columns).x[wanted])
        right = data.y[held]
        precision = average_precision_score(~right, -scores[held])
        return f"{precision:.2f}, {calibration_error(scores[held], right):.3f}"

    variants = ((True, data.columns), (False, data.columns), (False, free))
    rows = (
        [name, f"{1 - data.y[held].mean():.0%}", *(cell(held, *variant) for variant in variants)]
        for name, codes in left_out.items()
        for held in [np.isin(pairs, codes)]
    )
    header = ["AP, ECE: trained on", "Left out", "Left out, without the translator's signals"]
    print_table(["", "Words that mislead", *header], rows)


def agreement(_) -> None:
    """On the training segments, whose output is kept."""
    first, second = read_labels(), read_labels(SECOND)
    sizes = {output.key: len(output.decoding.words) for output in outputs.load("train")}
    keys = [key for key in second if key in first and key in sizes]
    a, b = (
        np.array([n in labels[key].meaning for key in keys for n in range(sizes[key])])
        for labels in (first, second)
    )
    lost = ([labels[key].omission for key in keys] for labels in (first, second))
    print(f"{len(keys)} segments labelled twice. Words: {np.mean(a == b):.1%} agree,", end=" ")
    print(f"kappa {cohen_kappa_score(a, b):.2f}. Omissions: kappa {cohen_kappa_score(*lost):.2f}.")


def cost(_) -> None:
    """Processor time on the talks, against a run without scores or a second opinion."""
    bare = {
        "recognizers.whisper.second_model": "none",
        "estimator": "posterior",
        "output.doubt_threshold": 0,
    }
    spent = []
    for settings in (bare, {}):
        start = time.process_time()
        own = {"recognizers.whisper.model": "auto"} | settings
        translator = Translator(
            source_language="en", target_language="de", settings=own, config=models.SETTINGS
        )
        with ThreadPoolExecutor() as pool:
            list(pool.map(lambda talk, t=translator: list(t.translate(talk.path)), SETS["talks"]()))
        spent.append(time.process_time() - start)
    print(f"Scoring adds {spent[1] / spent[0] - 1:.0%}, loading included.")


def live_cost(_) -> None:
    """What a live final waits for its scores, on the training segments that were made live."""
    pipeline = _scoring()
    found, spent = [output for output in outputs.load("train") if "live" in output.job], []
    for output in found:
        start = time.perf_counter()
        pipeline.score(output.request, output.decoding)
        spent.append(time.perf_counter() - start)
    print(f"A live final is scored in {1000 * np.median(spent):.0f} ms (median).")


def main() -> None:
    parts = {
        part.__name__: part for part in (files, live, people, transfer, agreement, cost, live_cost)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--split", choices=("report", "tune"), default="report")
    parser.add_argument("--logs", type=Path, default=LOGS)
    arguments = parser.parse_args()
    print_machine()
    for name in arguments.parts:
        parts[name](arguments)


if __name__ == "__main__":
    main()
