"""A model's whole path, from a hub on loopback to a translation."""

import io
import json
import logging
import os
import re
import shutil
import sys
import time

import pytest
from huggingface_hub import constants

from s2tt._base import progress
from s2tt._base.models import hub_commits, hub_files
from s2tt._base.models.checkpoint_files import wanted_files
from s2tt.interfaces import Context
from s2tt.testing import check_decoder
from s2tt.toolkit import ModelStore, ModelUnavailableError, download_checkpoint
from s2tt_plugins._ct2.models import model_folder
from s2tt_plugins._ct2.sinusoidal import m2m100_spec, marian_spec
from s2tt_plugins.decoders.neural import NeuralOptions
from s2tt_plugins.decoders.neural.decoder import NeuralDecoder
from tests.support import checkpoints
from tests.support.hub import GOOD_TOKEN, files_of, point_at, running_hub
from tests.support.web import closed_port_url, serving

NAME = "Helsinki-NLP/opus-mt-en-fr"
CONVERTERS = {"marian": marian_spec, "m2m_100": m2m100_spec}
WEIGHTS = "GET /storage/.*model.safetensors"


@pytest.fixture
def hub(tmp_path, monkeypatch):
    monkeypatch.setattr(hub_files, "_PAUSE_S", 0)
    with running_hub() as running:
        point_at(running.url, tmp_path / "hub", monkeypatch)
        yield running


@pytest.fixture
def store(tmp_path):
    return ModelStore(tmp_path / "cache")


@pytest.fixture(scope="module")
def opus_mt(tmp_path_factory):
    return checkpoints.opus_mt_2020(tmp_path_factory.mktemp("opus") / "model")


@pytest.fixture
def repository(hub, opus_mt):
    return hub.add(NAME, files_of(opus_mt))


@pytest.fixture
def ctranslate2_files(opus_mt, tmp_path):
    files = files_of(model_folder(str(opus_mt), CONVERTERS, ModelStore(tmp_path / "publisher")))
    del files["s2tt-model.json"]
    return files


def fetch(store, name=NAME):
    return model_folder(name, CONVERTERS, store)


def failure(store, name=NAME):
    with pytest.raises(ModelUnavailableError) as caught:
        fetch(store, name)
    assert store.get(name) is None
    assert "\n" not in str(caught.value)
    return caught.value


def as_last_release(folder):
    manifest = json.loads((folder / "s2tt-model.json").read_text())
    del manifest["revision"]
    manifest["files"] = {k: v for k, v in manifest["files"].items() if (folder / k).exists()}
    (folder / "s2tt-model.json").write_text(json.dumps(manifest))


@pytest.mark.parametrize(
    "build", [checkpoints.opus_mt_2020, checkpoints.tc_big, checkpoints.m2m100]
)
def test_the_bots_open_request_serves_a_pickled_model(hub, store, tmp_path, build):
    repository, converted = hub.add_pickled(NAME, build(tmp_path / "model"))
    commit = repository.propose(converted)
    repository.propose({"model.safetensors": b"a stranger's"}, author="stranger")
    context = Context(cache_dir=store.root.parent, threads=1)
    check_decoder(NeuralDecoder(NeuralOptions(model=NAME, beam_size=2), context))
    assert store.get(NAME).revision == commit
    assert all(f"/{commit}/" in line for line in hub.requests if "/resolve/" in line)
    assert not any(re.search(r"pytorch|rust|tf_model|README", line) for line in hub.requests)
    hub.requests.clear()
    assert (fetch(store), hub.requests) == (store.get(NAME).folder, [])


@pytest.mark.parametrize("state", ["none", "closed", "stale", "a stranger's", "no discussions"])
def test_no_other_request_is_taken(hub, store, opus_mt, state):
    repository, converted = hub.add_pickled(NAME, opus_mt)
    if state != "none":
        author = {"author": "stranger"} if state == "a stranger's" else {}
        repository.propose(converted, status="closed" if state == "closed" else "open", **author)
    if state == "stale":
        repository.commit({"pytorch_model.bin": b"retrained"})
    if state == "no discussions":
        hub.faults["/discussions"] = 403
    error = failure(store)
    assert (error.cause, error.is_lasting) == ("it has no safetensors weights", True)
    assert hub.downloads() == []


def test_a_current_request_is_found_behind_a_stale_one(hub, store, opus_mt):
    repository, converted = hub.add_pickled(NAME, opus_mt)
    repository.propose(converted)
    repository.commit({"README.md": b"new"})
    current = repository.propose(converted)
    repository.discussions.reverse()
    fetch(store)
    assert store.get(NAME).revision == current


@pytest.mark.parametrize("where", ["GET /api/", "HEAD .*vocab.json", WEIGHTS])
@pytest.mark.parametrize(
    ("status", "cause", "is_lasting", "advice"),
    [
        (403, "the hub refuses it (403)", True, "name another model"),
        (429, "the hub limits your requests (429)", False, "try again in 55 s"),
        (503, "the hub is failing (503)", False, "try again later"),
    ],
)
def test_a_refusal_is_explained_at_once(
    hub, repository, store, where, status, cause, is_lasting, advice
):
    hub.faults[where] = status
    error = failure(store)
    assert (error.cause, error.is_lasting) == (cause, is_lasting)
    assert advice in str(error)
    assert "connection" not in str(error)
    assert sum(bool(re.search(where, line)) for line in hub.requests) == 1


@pytest.mark.parametrize(
    ("name", "token", "cause", "is_lasting", "advice"),
    [
        ("no/model", "", "the hub has no such model", True, "check the name"),
        ("no/model", GOOD_TOKEN, "the hub has no such model", True, "check the name"),
        ("not a name", "", "the hub has no such model", True, "check the name"),
        (NAME, "expired", "the hub rejects your token (401)", False, "unset HF_TOKEN"),
        ("a/gated", "", "it is gated", True, "accept its terms"),
        ("a/gated", GOOD_TOKEN, "it is gated", True, "accept its terms"),
        (f"{NAME}@v9", "", "the hub has no such revision", True, "commit, branch or tag"),
    ],
)
def test_names_and_tokens_each_get_their_advice(
    hub, repository, opus_mt, store, monkeypatch, name, token, cause, is_lasting, advice
):
    hub.add("a/gated", files_of(opus_mt), gated=True)
    monkeypatch.setenv("HF_TOKEN", token)
    error = failure(store, name)
    assert (error.cause, error.is_lasting) == (cause, is_lasting)
    assert advice in str(error)


def test_an_unreachable_hub_is_named_without_its_password(store, tmp_path, monkeypatch):
    point_at(closed_port_url().replace("//", "//me:secret@"), tmp_path, monkeypatch)
    error = failure(store)
    assert (error.cause, error.is_lasting) == ("the hub cannot be reached", False)
    assert "check the connection" in str(error)
    assert "secret" not in str(error)


def test_a_login_page_is_not_taken_for_the_hub(store, tmp_path, monkeypatch):
    with serving({f"/api/models/{NAME}": b"<html>Log in"}) as portal:
        point_at(portal.url, tmp_path, monkeypatch)
        assert failure(store).cause == "the answer is not the hub's"


def test_only_the_first_request_has_a_deadline_of_its_own(hub, repository, store, monkeypatch):
    assert hub_commits._FIRST_ANSWER_S <= 10
    monkeypatch.setattr(hub_commits, "_FIRST_ANSWER_S", 0.7)
    for name in ("HF_HUB_ETAG_TIMEOUT", "HF_HUB_DOWNLOAD_TIMEOUT"):
        monkeypatch.setattr(constants, name, 1_500_000_000)
    # The hub never answers, so only that deadline can end the request.
    hub.faults = {"/api/": "silent"}
    assert failure(store).cause == "the hub cannot be reached"
    monkeypatch.setattr(hub_commits, "_FIRST_ANSWER_S", 9)
    hub.faults = {WEIGHTS: "slow"}
    assert fetch(store)


@pytest.mark.parametrize("fault", ["cut", "corrupt", "silent"])
@pytest.mark.parametrize("file", ["model.bin", "target.spm"])
def test_a_broken_download_is_never_stored(hub, store, ctranslate2_files, monkeypatch, fault, file):
    hub.add(NAME, ctranslate2_files)
    monkeypatch.setattr(constants, "HF_HUB_DOWNLOAD_TIMEOUT", 0.4 if fault == "silent" else 10)
    hub.faults[f"GET .*{file}"] = fault
    error = failure(store)
    assert (error.cause, error.is_lasting) == ("the download broke", False)
    hub.faults = {"": 503}
    failure(store)
    hub.faults = {}
    monkeypatch.setattr(constants, "HF_HUB_DOWNLOAD_TIMEOUT", 10)
    assert files_of(fetch(store)).items() > ctranslate2_files.items()


@pytest.mark.parametrize("fault", ["cut once", "cut"])
def test_a_download_goes_on_where_it_stopped(hub, repository, store, opus_mt, fault):
    hub.faults[WEIGHTS] = fault
    if fault == "cut":
        failure(store)
        hub.faults = {}
    fetch(store)
    sizes = {name: len(content) for name, content in files_of(opus_mt).items()}
    assert hub.sent < sum(sizes.values()) + sizes["model.safetensors"] / 4


def test_a_damaged_file_in_the_hubs_cache_is_fetched_again(hub, repository):
    file = download_checkpoint(NAME) / "vocab.json"
    file.write_bytes((whole := file.read_bytes())[::-1])
    hub.requests.clear()
    download_checkpoint(NAME)
    assert (hub.downloads(), file.read_bytes()) == (["vocab.json"], whole)


def test_a_repository_that_the_last_release_stored_broken_heals(hub, store, ctranslate2_files):
    hub.add(NAME, ctranslate2_files)
    for folder in (download_checkpoint(NAME), stored := fetch(store)):
        (folder / "target.spm").unlink()
    as_last_release(stored)
    assert (store.get(NAME), list(store)) == (None, [])
    assert files_of(fetch(store)).items() > ctranslate2_files.items()


def test_a_model_of_the_last_release_has_a_revision_if_only_one_fits(hub, repository, store):
    as_last_release(folder := fetch(store))
    first = repository.refs["main"]
    assert store.get(NAME).revision == first
    repository.commit({"README.md": b"new"})
    later = download_checkpoint(NAME)
    os.utime(later / "model.safetensors", (time.time() + 60,) * 2)
    assert store.get(NAME).revision == first
    os.utime(later / "model.safetensors", (0, 0))
    assert store.get(NAME).revision == ""
    shutil.rmtree(constants.HF_HUB_CACHE)
    assert (store.get(NAME).revision, fetch(store)) == ("", folder)


def test_a_revision_can_be_pinned(hub, repository, store):
    old = repository.refs["v1"] = repository.refs["main"]
    proposed = repository.propose({"README.md": b"proposed"})
    new = repository.commit({"README.md": b"new"})
    for pin, commit in {"": new, "@v1": old, f"@{old:.8}": old, "@refs/pr/1": proposed}.items():
        manifest = json.loads((fetch(store, NAME + pin) / "s2tt-model.json").read_text())
        assert (manifest["version"], manifest["revision"]) == (1, commit)
        assert store.get(NAME + pin).revision == commit
    hub.requests.clear()
    assert (fetch(store, f"{NAME}@{new}"), hub.requests) == (fetch(store), [])


def test_offline_only_a_complete_copy_of_the_right_commit_serves(
    hub, repository, store, monkeypatch
):
    snapshot = download_checkpoint(NAME)
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", True)
    hub.requests.clear()
    error = failure(store, f"{NAME}@{'b' * 40}")
    assert (error.cause, error.is_lasting) == ("HF_HUB_OFFLINE is set", False)
    assert fetch(store, f"{NAME}@{snapshot.name}")
    (snapshot / "target.spm").unlink()
    failure(store)
    assert hub.requests == []


def test_a_cache_that_cannot_be_written_is_named(repository, store, tmp_path):
    (tmp_path / "hub").write_text("a file")
    assert "set HF_HUB_CACHE" in str(failure(store))


SHARDS = ["model-00001-of-00002.safetensors", "model-00002-of-00002.safetensors"]
FP32 = [name.replace("model", "model.fp32") for name in SHARDS]


@pytest.mark.parametrize(
    ("offered", "taken"),
    [
        ([*FP32, "model.safetensors", "pytorch_model.bin"], ["model.safetensors"]),
        ([*FP32, *SHARDS, "onnx/model.safetensors", "..\\a.model"], SHARDS),
        (FP32, FP32),
        (SHARDS[:1], []),
    ],
)
def test_one_set_of_weights_is_fetched(offered, taken):
    assert wanted_files(offered) == taken


def test_progress_is_written_in_lines_and_nothing_else_is(
    hub, repository, store, monkeypatch, caplog
):
    monkeypatch.setattr(progress, "_LINE_EVERY_S", 0.3)
    monkeypatch.setattr("huggingface_hub.utils._http._WARNED_TOPICS", set(), raising=False)
    caplog.set_level(logging.INFO, "s2tt")
    caplog.set_level(logging.INFO, "s2tt_plugins")
    hub.faults[WEIGHTS] = "slow"

    def slow_spec(checkpoint):
        spec = marian_spec(checkpoint)
        time.sleep(0.5)
        return spec

    model_folder(NAME, {"marian": slow_spec}, store)
    assert re.search(
        rf"Downloading {NAME} \(0\.\d MB, first use only\)\n"
        rf"(Downloading {NAME}: 0\.\d of 0\.\d MB\n)+"
        rf"Converting {NAME} .*\nConverting {NAME}: 0\.\d of",
        "\n".join(caplog.messages),
    )
    assert {record.levelname for record in caplog.records} == {"INFO"}


def test_a_terminal_has_a_bar(hub, repository, store, monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    hub.faults[WEIGHTS] = "slow"
    fetch(store)
    assert re.search(rf"\rDownloading {NAME}: +\d+%\|", terminal.getvalue())
