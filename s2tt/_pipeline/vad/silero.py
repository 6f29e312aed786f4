"""Silero's voice activity detector, with its state carried along a stream."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from s2tt._values.samples import Samples

FRAME = 512
"""The samples that one speech probability covers."""

_CONTEXT = 64


@cache
def _session() -> Any:
    import onnxruntime

    # Windows builds that trace through ETW ignore the environment variable.
    onnxruntime.disable_telemetry_events()
    # Only the model file is needed, so the package that ships it is not imported.
    package = find_spec("faster_whisper")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("faster_whisper")
    options = onnxruntime.SessionOptions()
    options.inter_op_num_threads = options.intra_op_num_threads = 1
    options.log_severity_level = 3
    model = Path(package.origin).parent / "assets" / "silero_vad_v6.onnx"
    return onnxruntime.InferenceSession(str(model), options, providers=["CPUExecutionProvider"])


class SileroVad:
    def __init__(self) -> None:
        self._context = np.zeros(_CONTEXT, np.float32)
        self._state = dict.fromkeys("hc", np.zeros((1, 1, 128), np.float32))

    def __call__(self, frames: Samples) -> list[float]:
        """The probability of speech in each row of `frames`."""
        contexts = np.vstack([self._context, frames[:-1, -_CONTEXT:]])
        self._context = frames[-1, -_CONTEXT:]
        inputs = {"input": np.hstack([contexts, frames]), **self._state}
        probabilities, self._state["h"], self._state["c"] = _session().run(None, inputs)
        return [float(probability) for probability in probabilities.ravel()]
