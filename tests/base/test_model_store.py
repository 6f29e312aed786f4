from concurrent.futures import ThreadPoolExecutor

import pytest

from s2tt._base.models.store import ModelStore
from tests.support import checkpoints
from tests.support.command import assert_one_error, s2tt
from tests.support.places import HARBOUR
from tests.support.web import closed_port_url, hub_routes, serving


@pytest.fixture
def cold(tmp_path):
    """The variables of a machine that has no model yet."""
    return {"S2TT_CACHE_DIR": tmp_path / "cache", "HF_HUB_CACHE": tmp_path / "hub"}


@pytest.fixture
def only_whisper(cold, translator):
    stored = ModelStore(translator._pipeline.config.cache_path)
    (whisper,) = (model for model in stored if model.name == "openai/whisper-base")
    return cold | {"S2TT_RECOGNIZERS__WHISPER__MODEL": whisper.folder}


def test_a_model_is_built_once_however_many_ask(tmp_path):
    builds = []

    def build(folder):
        builds.append(folder)
        (folder / "model.bin").write_text("weights")

    with ThreadPoolExecutor(4) as pool:
        folders = set(pool.map(lambda _: ModelStore(tmp_path).obtain("a/b", build), range(4)))
    assert (len(builds), len(folders)) == (1, 1)
    (folders.pop() / "model.bin").write_text("cut")
    assert (ModelStore(tmp_path).obtain("a/b", build) / "model.bin").read_text() == "weights"


def test_a_failed_build_leaves_no_model(tmp_path):
    def build(folder):
        (folder / "model.bin").write_text("half")
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ModelStore(tmp_path).obtain("a/b", build)
    assert list(tmp_path.rglob("model.bin")) == []


def test_opus_mt_is_fetched_by_name_and_then_needs_no_network(tmp_path, only_whisper):
    name = "Helsinki-NLP/opus-mt-en-it"
    checkpoint = checkpoints.marian(tmp_path / "marian")
    (checkpoint / "pytorch_model.bin").write_text("a pickle")
    with serving(hub_routes(name, checkpoint)) as hub:
        env = only_whisper | {"HF_ENDPOINT": hub.url}
        assert s2tt("models", "fetch", "--to", "it", env=env).stdout.startswith("en-it is ready")
        assert not any("pytorch" in path for path in hub.requests)
        hub.requests.clear()
        assert s2tt("translate", HARBOUR, "--to", "it", env=env).returncode == 0
        assert f"{name} " in s2tt("models", env=env).stdout
        assert hub.requests == []


def test_an_unserved_pair_says_what_to_do(only_whisper):
    with serving({}) as hub:
        result = s2tt(
            "translate", HARBOUR, "--to", "yo", env=only_whisper | {"HF_ENDPOINT": hub.url}
        )
    assert_one_error(result, 2, "no model translates English into Yoruba", "--model")


def test_an_unreachable_hub_is_one_line(cold):
    result = s2tt("translate", HARBOUR, HARBOUR, env=cold | {"HF_ENDPOINT": closed_port_url()})
    assert_one_error(result, 2, "cannot download", "openai/whisper-base", "s2tt models fetch")
