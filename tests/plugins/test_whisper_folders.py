"""Whisper models as other people publish them."""

import json
import shutil

import ctranslate2
import numpy as np
import pytest

from s2tt.toolkit import ModelStore
from s2tt_plugins._ct2.models import model_folder
from s2tt_plugins._ct2.whisper import whisper_spec
from s2tt_plugins._ct2.whisper_tokenizer import load_whisper_tokenizer
from tests.support import checkpoints

TEACHERS_HEADS, UPPER_HEADS = [[1, 0], [7, 3]], [[1, 0], [1, 1]]


def resolved(folder, tmp_path):
    return model_folder(str(folder), {"whisper": whisper_spec}, ModelStore(tmp_path / "cache"))


def heads(folder):
    return json.loads((folder / "config.json").read_text())["alignment_heads"]


def aligns(folder):
    start = load_whisper_tokenizer(folder).token_to_id("<|startoftranscript|>")
    features = ctranslate2.StorageView.from_array(np.zeros((1, 80, 200), np.float32))
    model = ctranslate2.models.Whisper(str(folder), intra_threads=1)
    return bool(model.align(features, [start], [[5, 6]], 200)[0].alignments)


@pytest.fixture
def own_folder(tmp_path):
    converted = resolved(checkpoints.whisper(tmp_path / "checkpoint"), tmp_path)
    return shutil.copytree(converted, tmp_path / "own", ignore=lambda *_: ["s2tt-model.json"])


@pytest.mark.parametrize(
    ("listed", "kept"),
    [(TEACHERS_HEADS, UPPER_HEADS), ([[0, 2]], UPPER_HEADS), ([[0, 1]], [[0, 1]])],
)
def test_a_checkpoint_keeps_its_alignment_heads_only_if_they_exist(tmp_path, listed, kept):
    folder = resolved(checkpoints.whisper(tmp_path / "checkpoint", listed), tmp_path)
    assert heads(folder) == kept
    assert aligns(folder)


def test_a_converted_folder_with_its_teachers_heads_is_mended_in_a_copy(own_folder, tmp_path):
    assert resolved(own_folder, tmp_path) == own_folder
    checkpoints.configure(own_folder, alignment_heads=TEACHERS_HEADS)
    mended = resolved(own_folder, tmp_path)
    assert (heads(mended), heads(own_folder)) == (UPPER_HEADS, TEACHERS_HEADS)
    assert aligns(mended)


@pytest.mark.parametrize("as_text", [False, True])
def test_the_tokenizer_is_rebuilt_from_the_vocabulary(own_folder, as_text):
    original = load_whisper_tokenizer(own_folder)
    (own_folder / "tokenizer.json").unlink()
    if as_text:
        tokens = json.loads((own_folder / "vocabulary.json").read_text())
        (own_folder / "vocabulary.txt").write_text("\n".join(tokens) + "\n", "utf-8")
        (own_folder / "vocabulary.json").unlink()
    rebuilt, text = load_whisper_tokenizer(own_folder), " The ship left the port tôt, 船."
    ids = original.encode(text).ids
    assert rebuilt.encode(text).ids == ids
    assert rebuilt.token_to_id("<|fr|>") == original.token_to_id("<|fr|>")
    assert rebuilt.decode([rebuilt.token_to_id("<|fr|>"), *ids]) == text


def test_a_checkpoint_needs_no_tokenizer_json_either(own_folder, tmp_path):
    (tmp_path / "checkpoint/tokenizer.json").unlink()
    folder = resolved(tmp_path / "checkpoint", tmp_path)
    assert (folder / "vocabulary.json").read_text() == (own_folder / "vocabulary.json").read_text()
    assert aligns(folder)
