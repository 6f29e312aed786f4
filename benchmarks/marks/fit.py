"""Rebuilds the estimators in the wheel, from the kept labels and the translators' own spans."""

import argparse
import json
import logging
import shutil
from dataclasses import replace

from benchmarks import corpora, labelled
from benchmarks.marks import examples
from s2tt._config.loading import load_config
from s2tt._pipeline.loader import load_plugin
from s2tt.confidence import EstimatorJob
from s2tt_plugins.estimators.trained.estimator import SHIPPED, WITH_ENCODER
from s2tt_plugins.estimators.trained.model import MANIFEST

TEXT = ["surface", "meaning", "frequency"]
FEATURES = {
    "speech": [*TEXT, "decoder", "recognition", "agreement"],
    "text": [*TEXT, "decoder"],
    "text-alone": TEXT,
}
FEATURES |= {name + WITH_ENCODER: [*own, "similarity"] for name, own in FEATURES.items()}
# In steps of 0.05, the highest at which 55% of the marked training words from English mislead.
THRESHOLD = 0.6
_MQM_ROWS = 1200


def examples_for(name: str):
    """MQM's clean text from strong systems did not help the model for speech."""
    own = [examples.example(*pair) for pair in examples.spoken("train")]
    if name == "speech":
        return own
    sets = (examples.with_spans(folder, _MQM_ROWS) for folder in ("mqm-ted-en-de", "mqm-bio"))
    mqm = [example for found in sets for example, _ in found]
    if name == "text":
        mqm = labelled.judged("mqm", [e for e in mqm if e.sentence.request.source_language == "en"])
    return mqm + [replace(examples.as_text(e, name == "text"), typical=False) for e in own]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(FEATURES), help=", ".join(FEATURES))
    logging.basicConfig(level=logging.WARNING)
    logging.getLogger("s2tt_plugins").setLevel(logging.INFO)
    for name in parser.parse_args().names:
        made = corpora.SCRATCH / "estimators" / name
        shutil.rmtree(made, ignore_errors=True)
        job = EstimatorJob(
            examples=examples_for(name.removesuffix(WITH_ENCODER)),
            features=FEATURES[name],
            output=made,
            labels="meaning",
        )
        load_plugin(load_config(), "estimator", "logistic").train(job)
        facts = json.loads((made / MANIFEST).read_bytes()) | {"threshold": THRESHOLD}
        (made / MANIFEST).write_text(json.dumps(facts, indent=1) + "\n", "utf-8")
        shutil.rmtree(SHIPPED / name, ignore_errors=True)
        shutil.copytree(made, SHIPPED / name)


if __name__ == "__main__":
    main()
