"""Rebuilds the estimators in the wheel, from data that a shipped model may use."""

import argparse
import logging
import shutil

from benchmarks import corpora, labelled
from benchmarks.bitexts import europarl
from s2tt._base.text.files import read_lines
from s2tt._config.loading import load_config
from s2tt._pipeline.loader import load_plugin
from s2tt.confidence import EstimatorJob
from s2tt_plugins.estimators.trained.estimator import SHIPPED

ANY_PAIR = ["surface", "recognition", "decoder", "agreement", "meaning"]
EUROPARL_PAIRS = 100_000
SETTINGS = {"features.lexicon.most_pairs": 80_000}


def english_french():
    """Without the sentences that were spoken for training."""
    spoken = {clip.transcript for clip in corpora.close_translations()}
    sides = (
        europarl(side, EUROPARL_PAIRS) + read_lines(corpora.DATA / "tatoeba" / f"en-fr.{side}")
        for side in ("en", "fr")
    )
    kept = [pair for pair in zip(*sides, strict=True) if pair[0] not in spoken]
    return labelled.bitext(dict(zip(("en", "fr"), zip(*kept, strict=True), strict=True)))


def job(name: str, output) -> EstimatorJob:
    if name.startswith("speech"):
        is_own_pair = name == "speech-en-fr"
        return EstimatorJob(
            examples=labelled.speech_to_learn_from(),
            features=ANY_PAIR + ["lexicon", "history"] * is_own_pair,
            bitext=english_french() if is_own_pair else None,
            output=output,
            labels="presence",
        )
    examples, features = labelled.mlqe("en-de", "train"), ["surface", "meaning"]
    if name == "text":
        examples, features = labelled.judged("en-de-train", examples), [*features, "decoder"]
    else:
        examples += labelled.mlqe("ro-en", "train")
    return EstimatorJob(examples=examples, features=features, output=output, labels="tags")


def main() -> None:
    methods = {
        "speech-en-fr": "trained",
        "speech": "trained",
        "text": "perceptron",
        "text-alone": "logistic",
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(methods), help=", ".join(methods))
    logging.basicConfig(level=logging.WARNING)
    logging.getLogger("s2tt_plugins").setLevel(logging.INFO)
    for name in parser.parse_args().names:
        made = corpora.SCRATCH / "estimators" / name
        shutil.rmtree(made, ignore_errors=True)
        load_plugin(load_config(None, SETTINGS), "estimator", methods[name]).train(job(name, made))
        shutil.rmtree(SHIPPED / name, ignore_errors=True)
        shutil.copytree(made, SHIPPED / name)


if __name__ == "__main__":
    main()
