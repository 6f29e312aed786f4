"""Opens stored models as a user's program does. A release records what it reads, for later ones."""

import gzip
import json
import math
import tarfile
from dataclasses import replace
from importlib.metadata import entry_points
from shutil import copy

from s2tt import ConfusionNetwork, Translator
from s2tt.confidence import Sentence
from s2tt.interfaces import Request
from s2tt.testing import load
from tests.support.command import s2tt
from tests.support.places import HARBOUR

ANSWERS = "answers.json"
PLACEHOLDER = "@FOLDER@"
HUB_MODEL = "Helsinki-NLP/opus-mt-en-it"
LANGUAGE_MODELS = {
    "forward": "kneser-ney",
    "backward": "kneser-ney",
    "forward.arpa.gz": "kneser-ney",
    "triggers": "triggers",
}
ESTIMATORS = ("trained", "logistic", "perceptron", "svm", "pls", "trees")
MINE = (
    *("mine", "sentences", "en", "vi", "--from=en", "--to=vi", "--dictionary=words.csv"),
    *("--set=cache_dir=cache", "--set=miners.sentences.rounds=1"),
)


def unpack(release, folder):
    for file in release.iterdir():
        if file.name.endswith(".tar.gz"):
            with tarfile.open(file) as archive:
                archive.extractall(folder, filter="data")
        else:
            copy(file, folder)
    return folder


def succeeding(*arguments, **options):
    result = s2tt(*arguments, **options)
    assert result.returncode == 0, result.stderr
    return result


def plugin(kind, name, folder, **options):
    """Loaded through its entry point, with `folder` for a cache."""
    modules = (point.load() for point in entry_points(group="s2tt"))
    offered = (offer for module in modules for offer in getattr(module, f"s2tt_{kind}s", list)())
    chosen = next(offer for offer in offered if offer.name == name)

    def in_folder(options, context):
        return chosen.load(options, replace(context, cache_dir=folder))

    return load(replace(chosen, load=in_folder), **options)


def _request(text, target="fr"):
    network = ConfusionNetwork.from_words(text.split())
    return Request(network=network, source_language="en", target_language=target)


def _decoded(folder, form, text, *flags):
    flags += ("--model=phrase-model", f"--input-format={form}", "--set=cache_dir=cache")
    return succeeding("decode", "-", *flags, stdin=text.encode(), cwd=folder).stdout.strip()


def phrase_model(folder):
    """Each entry of the tables and the language model, and what the weights make of them."""
    succeeding("models", "export", "phrase-model", "--output=exported", cwd=folder)
    table = gzip.decompress((folder / "exported/table-1.gz").read_bytes()).decode()
    decoder = plugin("decoder", "phrase", folder, model=str(folder / "phrase-model"))
    return {
        "table": sorted(table.splitlines()),
        "ngrams": sorted((folder / "exported/language-model.arpa").read_text("utf-8").splitlines()),
        "unseen": decoder.decode(_request("The black lighthouse sees Paris.")).text,
        "misheard": _decoded(folder, "cn", "the 1\nred 1\nsheep 0.9 ship 0.1\nleaves 1\nparis 1"),
    }


def language_model(folder, name):
    kind = plugin("language_model", LANGUAGE_MODELS[name], folder)
    model = kind.open(folder / "language-models" / name)
    scores = model.score(["The", "red", "ship", "leaves", "Atlantis"])
    return {
        "log_probabilities": [score.log_probability for score in scores],
        "orders": [score.order for score in scores],
    }


def estimator(folder, name):
    loaded = plugin("estimator", "trained", folder, model=str(folder / "estimators" / name))
    texts = "The red ship sees Paris.", "Le mouton rouge voit Paris."
    sentence = Sentence.from_texts(*texts, "en", "fr")
    translation = loaded.estimate(sentence.request, sentence.decoding)
    return {"score": translation.score, "words": {w.word: w.score for w in translation.words}}


def confusions(folder):
    """The matrix and `h` steer the phonetic decoder, and the words are offered as sound-alikes."""
    words = enumerate(["the 1", "red 1", "sheep 0.1", "leaves 1", "paris 1"])
    timed = "".join(f"talk 1 {0.3 * n:.1f} 0.3 {word}\n" for n, word in words)
    flags = ("--set=phonetics.confusions=confusions.json", "--set=decoders.phrase.phonetic=true")
    settings = {
        "recognizer": "pocketsphinx",
        "phonetics.sound_alikes": True,
        "phonetics.confusions": str(folder / "confusions.json"),
    }
    captions = Translator(source_language="en", target_language="en", settings=settings)
    heard = [word for segment in captions.translate(HARBOUR) for word in segment.source.words]
    return {
        "decoded": _decoded(folder, "ctm", timed, *flags),
        "alternatives": sorted({arc.word.lower() for word in heard for arc in word.alternatives}),
    }


def stored_model(folder):
    """Its weights are random, so its opinion of a text is steadier than its translation."""
    decoder = plugin("decoder", "neural", folder / "model-store")
    opinion = decoder.judge(_request("the ship left", "it"), "le navire a t e")
    return [math.log(probability) for probability in opinion.probabilities]


def reviewed(folder, name, form):
    return succeeding("review", name, "--export", form, cwd=folder).stdout


def json_lines(text):
    return [json.loads(line) for line in text.splitlines() if line]
