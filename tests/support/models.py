"""The models that tests use. They ask the real hub for no others."""

import os
import subprocess
import sys
from pathlib import Path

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
_FETCH_ENCODER = f"""
from s2tt._config.loading import load_config
from s2tt_plugins.miners.sentences.encoder import ModelStore, bert_spec, model_folder
model_folder({ENCODER!r}, {{"bert": bert_spec}}, ModelStore(load_config().cache_path))
"""
SETTINGS = Path(__file__).with_suffix(".toml")


def own_store(cache_dir, names=(TINY, BASE, T5, FLAN, ENCODER)):
    """A cache with links to these models alone, which are fetched first if need be."""
    usual, own = ModelStore(load_config().cache_path), ModelStore(cache_dir)
    for whisper, translator in ((TINY, T5), (BASE, FLAN)):
        if not (usual.get(whisper) and usual.get(translator)):
            flags = "--recognizer-model", whisper, "--model", translator
            result = s2tt("models", "fetch", *flags, env={"HF_ENDPOINT": _REAL_HUB})
            assert result.returncode == 0, result.stderr
    if not usual.get(ENCODER) and ENCODER in names:
        env = os.environ | {"HF_ENDPOINT": _REAL_HUB}
        subprocess.run([sys.executable, "-c", _FETCH_ENCODER], env=env, check=True)
    own.root.mkdir(parents=True)
    for folder in (usual.get(name).folder for name in names):
        (own.root / folder.name).symlink_to(folder.resolve())
    return cache_dir
