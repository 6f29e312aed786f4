"""What the default recogniser makes of clips. Kept between runs, as it takes most of the time."""

import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from pydantic import TypeAdapter

from benchmarks import corpora
from s2tt import ConfusionNetwork
from s2tt._config.loading import load_config
from s2tt._pipeline.pipeline import Pipeline
from s2tt._pipeline.vad.endpointer import utterances_of

_NETWORKS = TypeAdapter(list[list[ConfusionNetwork]])


def networks_of(name: str, clips, decibels=None, settings=None) -> list[list[ConfusionNetwork]]:
    """The segments of each clip, under noise if `decibels` gives a range for it."""
    path = corpora.SCRATCH / "heard" / f"{name}.json"
    if path.exists():
        return _NETWORKS.validate_python(json.loads(path.read_bytes()))
    pipeline = Pipeline(load_config(None, {"estimator": "posterior", **(settings or {})}))

    def hear(number, clip):
        samples, noise = clip.samples(), np.random.default_rng(number)
        if decibels:
            samples = corpora.with_noise(samples, noise.uniform(*decibels), noise)
        utterances = utterances_of([samples], pipeline.config.speech)
        return [network for u in utterances for network in pipeline.recognize_segments(u, "en")]

    with ThreadPoolExecutor(16) as pool:
        networks = list(pool.map(hear, range(len(clips)), clips))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(_NETWORKS.dump_json(networks))
    return networks
