import subprocess
import sys

import pytest

from s2tt import testing
from s2tt._config.loading import load_config
from s2tt._config.registry import installed_plugins
from s2tt._pipeline.loader import load_plugin
from s2tt.mining import Mined
from tests.support.command import s2tt
from tests.support.places import HARBOUR, ROOT


def built_in(kind, name):
    return testing.load(installed_plugins().get(kind, name))


def test_the_built_ins_conform():
    testing.check_recognizer(built_in("recognizer", "whisper"), HARBOUR)
    testing.check_segmenter(built_in("segmenter", "sentence"))
    testing.check_decoder(built_in("decoder", "neural"))
    testing.check_estimator(built_in("estimator", "posterior"))
    testing.check_estimator(built_in("estimator", "trained"))


@pytest.mark.parametrize("name", installed_plugins().names("feature"))
def test_the_features_conform(name):
    testing.check_feature(load_plugin(load_config(), "feature", name))


@pytest.mark.parametrize("name", ["ngram", "hidden-event"])
@pytest.mark.parametrize("language", ["en", "vi"])
def test_the_other_segmenters_conform(name, language):
    testing.check_segmenter(built_in("segmenter", name), language)


@pytest.mark.parametrize("name", ["hmm", "ibm1", "ibm2", "triggers", "sampling"])
def test_the_aligners_conform(name):
    testing.check_aligner(built_in("aligner", name))


@pytest.mark.parametrize("name", ["kneser-ney", "triggers"])
def test_the_language_models_conform(name):
    testing.check_language_model(built_in("language_model", name))


@pytest.mark.parametrize("name", ["sentences", "lexicon"])
def test_the_miners_conform(name):
    testing.check_miner(built_in("miner", name))


def test_a_miner_that_pairs_at_random_does_not_conform():
    class PairsBackwards:
        def mine_sentences(self, job):
            ours, theirs = job.source.documents[0], job.target.documents[1]
            return map(Mined, ours.sentences, theirs.sentences, [0.9] * len(ours.sentences))

    with pytest.raises(AssertionError, match="most of what is mined is right"):
        testing.check_miner(PairsBackwards())


def test_a_faulty_plugin_does_not_conform():
    class CutsOutside:
        def boundaries(self, network, language):
            return [len(network)]

    with pytest.raises(AssertionError, match="inside the network"):
        testing.check_segmenter(CutsOutside())


def test_the_example_installs_and_is_used(tmp_path):
    example = ROOT / "plugins" / "example"
    for command in (
        ["pip", "install", "--quiet", "--no-deps", "--target", tmp_path, example],
        ["pytest", "--quiet", "-p", "no:cacheprovider", example],
    ):
        subprocess.run([sys.executable, "-m", *command], check=True, capture_output=True)
    env = {"PYTHONPATH": tmp_path}
    assert "s2tt-example 1.0" in s2tt("plugins", env=env).stdout
    flags = ["--set", "segmenter=clause", "--set", "segmenters.clause.min_words=2", "--to", "en"]
    lines = s2tt("translate", HARBOUR, *flags, env=env).stdout.splitlines()
    assert "The weather was cold," in lines
    flags = ["--recognizer", "sphinx-nbest", "--from", "en", "--to", "en"]
    assert "The weather was cold" in s2tt("translate", HARBOUR, *flags, env=env).stdout


def test_a_plugin_that_fails_to_load_is_named_and_the_rest_run(tmp_path):
    (tmp_path / "broken.py").write_text("raise RuntimeError('no engine')")
    package = tmp_path / "broken-2.0.dist-info"
    package.mkdir()
    (package / "METADATA").write_text("Name: broken\nVersion: 2.0\n")
    (package / "entry_points.txt").write_text("[s2tt]\nodd = broken\n")
    result = s2tt("plugins", env={"PYTHONPATH": tmp_path})
    assert (
        result.stderr == "s2tt: warning: the plugin odd of broken 2.0 failed to load: no engine\n"
    )
    assert (result.returncode, "whisper" in result.stdout) == (0, True)
