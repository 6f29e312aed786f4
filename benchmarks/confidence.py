"""Word and sentence scores, on data that was used neither to train nor to tune."""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks import labelled
from benchmarks.bitexts import europarl
from benchmarks.corpora import DATA
from benchmarks.report import print_machine, print_table
from s2tt._base.text.files import read_lines
from s2tt._config.loading import load_config
from s2tt._config.registry import installed_plugins
from s2tt._lab.estimators.artificial import ErrorInjector
from s2tt._lab.estimators.labelling import label_words as label
from s2tt._lab.estimators.labelling import lexicon_of
from s2tt._lab.evaluation import detection
from s2tt._lab.evaluation.scores import sentence_measures, word_measures
from s2tt._pipeline.loader import load_plugin, plugin_context
from s2tt.confidence import EstimatorJob, Sentence
from s2tt_plugins.estimators.trained.fitting import fit
from s2tt_plugins.estimators.trained.learners import LEARNERS
from s2tt_plugins.estimators.trained.measuring import measure_examples
from s2tt_plugins.estimators.trained.table import Table
from s2tt_plugins.estimators.trained.training import sentence_data, word_data

CONFIG = load_config(None, {"features.lexicon.most_pairs": 80_000})
FEATURES = installed_plugins().names("feature")
SCRATCH = tempfile.TemporaryDirectory()
ALONE = {
    "n-gram": (r"ngrams.forward3 ngrams.forward5", 42.1),
    "Backward n-gram": ("ngrams.backward3 ngrams.backward5", 42.9),
    "Back-off": ("ngrams.backoff", 37.0),
    "Backward back-off": ("ngrams.backward_backoff", 38.1),
    "n-grams and back-off, with context": ("ngrams.forward* ngrams.back*", 36.3),
    "Word classes": ("classes.class* classes.trigram", ""),
    "Intra-lingual MI": ("triggers.intra", 45.8),
    "Cross-lingual MI": ("triggers.cross", 45.7),
    "IBM 1": ("lexicon.ibm1", 45.0),
    "Flags": ("classes.function_word surface.punctuation surface.number surface.url", ""),
    "All of `lexicon`": ("lexicon.*", ""),
    "`surface`": ("surface.*", ""),
    "`meaning`": ("meaning.*", ""),
    "`history`": ("history.*", ""),
}
STUDY = {
    "logistic": (36.8, ""),
    "pls": (37.5, 29.0),
    "svm": (36.7, 38.0),
    "perceptron": (35.0, 41.3),
}


class Experiment:
    """Examples to learn from and to report on, measured once for many models."""

    def __init__(self, learning, report, bitext=None, features=FEATURES, config=None):
        folder = Path(tempfile.mkdtemp(dir=SCRATCH.name))
        job = EstimatorJob(examples=learning, features=features, output=folder, bitext=bitext)
        self.learning, self.report = learning, report
        self.tables, self.features = measure_examples(
            job, folder, plugin_context(config or load_config())
        )
        self.data, self.unseen_tables = word_data(learning, self.tables), self.measure(report)
        self.unseen = word_data(report, self.unseen_tables)

    def measure(self, examples):
        return [Table.side_by_side([Table.of(self.features, e.sentence)]) for e in examples]

    def columns(self, patterns: str) -> list[str]:
        wanted = patterns.split()
        starts = tuple(pattern[:-1] for pattern in wanted if pattern.endswith("*"))
        return [c for c in self.data.columns if c in wanted or c.startswith(starts)]

    def words(self, method="trained", columns=None, data=None, everywhere=False):
        """The measures on the report set, at the threshold that is best on held-out words."""
        data = (data or self.data).only(columns or self.data.columns)
        predictor, self.held_out = fit(data, LEARNERS[method], everywhere=everywhere)
        known = np.isfinite(self.held_out)
        threshold = detection.best_threshold(self.held_out[known], data.y[known])
        self.scores = predictor.predict(self.unseen.only(predictor.columns).x)
        return word_measures(self.scores, self.unseen.y, threshold)

    def sentences(self, method="trained", select=False):
        """After `words(everywhere=True)`: the predicted ratings and the true ones."""
        data = sentence_data(self.learning, self.tables, self.held_out)
        unseen = sentence_data(self.report, self.unseen_tables, self.scores)
        predictor, _ = fit(data, LEARNERS[method], select)
        return predictor.predict(unseen.only(predictor.columns).x), unseen.y


def cells(measures, *names):
    return [f"{measures[name]:.{1 if name == 'EER' else 3}f}" for name in names]


def rated(examples):
    return [replace(example, rating=float(np.mean(example.right))) for example in examples]


def _lig_trial(arguments):
    sides = {side: europarl(side, arguments.pairs) for side in ("fr", "en")}
    report = labelled.lig(slice(9000, 10_000) if arguments.tuning else slice(10_000, None))
    learning = labelled.lig(slice(9000 if arguments.tuning else 10_000))
    bitext = labelled.bitext(sides)
    return Experiment(rated(learning), rated(report), bitext), bitext


def lig(arguments) -> None:
    trial, _ = _lig_trial(arguments)
    print(f"{len(trial.unseen.y)} words, {trial.unseen.y.mean():.1%} right\n")
    rows = (
        [name, *cells(trial.words("logistic", trial.columns(patterns)), "EER", "MCC"), study]
        for name, (patterns, study) in ALONE.items()
    )
    print_table(["Feature alone", "EER", "MCC", "The study's EER"], rows)
    trial.words("logistic", everywhere=True)
    sentence_rates = {}
    for method in LEARNERS:
        given, wanted = trial.sentences(method)
        sentence_rates[method] = detection.equal_error_rate(given, wanted > np.median(wanted))
    rows = (
        [
            f"`{m}`",
            *cells(trial.words(m), "EER", "MCC", "NCE", "ECE"),
            f"{sentence_rates[m]:.1f}",
            *STUDY.get(m, ("", "")),
        ]
        for m in LEARNERS
    )
    header = [
        "Classifier",
        "EER",
        "MCC",
        "NCE",
        "ECE",
        "Sentence EER",
        "The study's: word",
        "sentence",
    ]
    print_table(header, rows)


def labels(arguments) -> None:
    rows = _by_labels(*_lig_trial(arguments), arguments.pairs)
    print_table(["Labels", "EER", "MCC", "ECE"], rows)


def _by_labels(trial: Experiment, bitext, pairs: int):
    """Without `history`, which has nothing to learn from artificial errors."""
    config = load_config(None, {"from": "fr", "to": "en"})
    columns = [column for column in trial.data.columns if not column.startswith("history.")]
    for count in (70, len(trial.learning)):
        data = word_data(trial.learning[:count], trial.tables[:count])
        yield [
            f"{count} post-edits",
            *cells(trial.words("logistic", columns, data), "EER", "MCC", "ECE"),
        ]
    lexicon, folder = lexicon_of(bitext, config), Path(tempfile.mkdtemp(dir=SCRATCH.name))
    kind = load_plugin(config, "language_model", order=3)
    kind.train(bitext.target, folder / "model")
    fresh = zip(*(europarl(side, pairs + 15_000)[pairs:] for side in ("fr", "en")), strict=True)
    # Like the output that is to be scored: lower-case, with its marks apart.
    good = [
        (a, " ".join(Sentence.from_texts(a, b, "fr", "en")._target.tokens).replace(" @-@ ", "-"))
        for a, b in fresh
        if 3 < len(a.split()) < 50 and b
    ]
    for model in ("chain", "runs"):
        injector = ErrorInjector(lexicon, kind.open(folder / "model"), ("fr", "en"), model)
        examples = [injector.example(*pair) for pair in good[:10_000]]
        data = word_data(examples, trial.measure(examples))
        name = f"10000 artificial, `{model}`, {1 - data.y.mean():.0%} wrong"
        yield [name, *cells(trial.words("logistic", columns, data), "EER", "MCC", "ECE")]
    texts = [example.sentence.decoding.text for example in trial.learning]
    lenient = label(texts, [e.correction for e in trial.learning], "paraphrases", config, lexicon)
    excused = np.concatenate(lenient).sum() - trial.data.y.sum()
    print(f"Paraphrases excuse {excused / (~trial.data.y).sum():.1%} of the wrong words.")


def mlqe(arguments) -> None:
    rows = []
    for pair in ("en-de", "ro-en"):
        learning, tuning = labelled.mlqe(pair, "train"), labelled.mlqe(pair, "dev")
        report = tuning if arguments.tuning else labelled.mlqe(pair, "test20")
        trial = Experiment(learning + ([] if arguments.tuning else tuning), report)
        for name, method, columns in (
            ("Word probability alone", "logistic", ["decoder.log_probability"]),
            ("All features", "trained", None),
        ):
            rows.append([pair, name, *cells(trial.words(method, columns), "MCC", "EER", "ECE")])
    print_table(["Pair", "", "MCC", "EER", "ECE"], rows)


def wmt12(arguments) -> None:
    """Not newstest2012 as a bitext: the test sentences were drawn from it."""
    stems = ("tatoeba/en-es.{}", "ntrex128/newstest2019.{}")
    sides = {
        s: [line for stem in stems for line in read_lines(DATA / stem.format(s))]
        for s in ("en", "es")
    }
    learning = labelled.wmt12("training")
    learning, report = (
        (learning[:1400], learning[1400:])
        if arguments.tuning
        else (learning, labelled.wmt12("test"))
    )
    trial = Experiment(learning, report, labelled.bitext(sides))
    trial.words(everywhere=True)
    rows = [
        [
            f"`{method}`",
            *(
                cell
                for select in (False, True)
                for cell in cells(
                    sentence_measures(*trial.sentences(method, select), 4), "MAE", "RMSE"
                )
            ),
        ]
        for method in LEARNERS
    ]
    print_table(["Estimator", "MAE", "RMSE", "With selection: MAE", "RMSE"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (lig, labels, mlqe, wmt12)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--tuning", action="store_true", help="report on the tuning data instead")
    parser.add_argument("--pairs", type=int, default=100_000, help="of Europarl, for LIG")
    arguments = parser.parse_args()
    print_machine()
    parts[arguments.part](arguments)


if __name__ == "__main__":
    main()
