"""The layer stack that Whisper, Marian and M2M100 checkpoints have in common."""

from typing import Any

from ctranslate2.specs import Activation

from s2tt_plugins._ct2.checkpoint import Checkpoint

ACTIVATIONS = {
    "relu": Activation.RELU,
    "gelu": Activation.GELU,
    "gelu_new": Activation.GELUTanh,
    "silu": Activation.SWISH,
    "swish": Activation.SWISH,
}


def aligning_attention(decoder_layers: int) -> dict[str, int]:
    """The mean of all heads in the last layer but one follows the source words most closely."""
    return {"alignment_layer": max(0, decoder_layers - 2), "alignment_heads": 0}


def fill_stack(checkpoint: Checkpoint, spec: Any, stack: str) -> None:
    for index, layer in enumerate(spec.layer):
        prefix = f"{stack}.layers.{index}"
        _fill_attention(checkpoint, layer.self_attention, f"{prefix}.self_attn")
        if hasattr(layer, "attention"):
            _fill_attention(checkpoint, layer.attention, f"{prefix}.encoder_attn")
        checkpoint.fill_linear(layer.ffn.linear_0, f"{prefix}.fc1")
        checkpoint.fill_linear(layer.ffn.linear_1, f"{prefix}.fc2")
        checkpoint.fill_norm(layer.ffn.layer_norm, f"{prefix}.final_layer_norm")
    if f"{stack}.layer_norm.weight" in checkpoint:
        checkpoint.fill_norm(spec.layer_norm, f"{stack}.layer_norm")


def _fill_attention(checkpoint: Checkpoint, spec: Any, prefix: str) -> None:
    checkpoint.fill_attention(spec, *(f"{prefix}.{part}_proj" for part in ("q", "k", "v", "out")))
    checkpoint.fill_norm(spec.layer_norm, f"{prefix}_layer_norm")
