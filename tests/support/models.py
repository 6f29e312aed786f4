"""The models that tests use. They ask the real hub for no others."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

from s2tt._base.models.store import ModelStore
from s2tt._config.loading import load_config
from tests.support.command import s2tt

# Kept in a variable of its own, because parallel workers start with the mock's address.
_REAL_HUB = os.environ.setdefault(
    "REAL_HF_ENDPOINT", os.environ.get("HF_ENDPOINT", "https://huggingface.co")
)
TINY, BASE = "openai/whisper-tiny", "openai/whisper-base"
T5, FLAN = "google-t5/t5-small", "google/flan-t5-base"
ENCODER = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"
SETTINGS = Path(__file__).with_suffix(".toml")


def _fetch(*flags):
    """The download is not kept, or it would serve a test that is meant to lack the model."""
    with TemporaryDirectory() as downloads:
        env = {"HF_ENDPOINT": _REAL_HUB, "HF_HUB_CACHE": downloads}
        result = s2tt("models", "fetch", *flags, env=env)
    assert result.returncode == 0, result.stderr


def own_store(cache_dir, names=(TINY, BASE, T5, FLAN, ENCODER)):
    """A cache with links to these models alone, which are fetched first if need be."""
    usual, own = ModelStore(load_config().cache_path), ModelStore(cache_dir)
    for whisper, translator in ((TINY, T5), (BASE, FLAN)):
        if not all(map(usual.get, (whisper, translator, ENCODER))):
            _fetch("--recognizer-model", whisper, "--model", translator)
    own.root.mkdir(parents=True)
    for folder in (usual.get(name).folder for name in names):
        (own.root / folder.name).symlink_to(folder.resolve())
    return cache_dir
