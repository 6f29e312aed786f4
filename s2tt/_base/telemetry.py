"""Switches off the telemetry of the libraries that s2tt and its plugins load."""

import os
import sys

_SWITCHES = {
    "ORT_DISABLE_TELEMETRY": "1",
    "HF_HUB_DISABLE_TELEMETRY": "1",
    "HF_XET_TELEMETRY_ENABLED": "false",
    # The common convention, for whatever a plugin brings along.
    "DO_NOT_TRACK": "1",
}


def disable_telemetry() -> None:
    """Libraries read these variables as they load, and child processes inherit them."""
    os.environ.update(_SWITCHES)
    # The host program may have loaded a library already.
    if switch := getattr(sys.modules.get("onnxruntime"), "disable_telemetry_events", None):
        switch()
    if constants := sys.modules.get("huggingface_hub.constants"):
        vars(constants)["HF_HUB_DISABLE_TELEMETRY"] = True
