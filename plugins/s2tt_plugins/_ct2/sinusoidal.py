"""Marian (Opus-MT) and M2M100 (NLLB) checkpoints: transformers with sinusoidal positions."""

import math
from typing import Any

import numpy as np
from ctranslate2.specs import TransformerSpec

from s2tt_plugins._ct2.checkpoint import Checkpoint, Tensor, set_quantized
from s2tt_plugins._ct2.layers import ACTIVATIONS, aligning_attention, fill_stack


def marian_spec(checkpoint: Checkpoint) -> Any:
    config = checkpoint.config
    half = config["d_model"] // 2
    positions = _sinusoids(0, config["max_position_embeddings"], 1e4 ** -(np.arange(half) / half))
    source = _in_order(checkpoint.read_json("vocab.json"))
    separate = checkpoint.has_file("target_vocab.json")
    target = _in_order(checkpoint.read_json("target_vocab.json")) if separate else source
    # A final <pad> exists only to start the decoder from a zero vector; it must not be generated.
    target = target[:-1] if target[-1] == "<pad>" else target
    spec = _transformer(checkpoint, positions, source, target, pre_norm=False)
    spec.decoder.start_from_zero_embedding = True
    return spec


def m2m100_spec(checkpoint: Checkpoint) -> Any:
    config = checkpoint.config
    half = config["d_model"] // 2
    first = config.get("pad_token_id", 1) + 1
    rates = 1e4 ** -(np.arange(half) / (half - 1))
    positions = _sinusoids(first, config["max_position_embeddings"], rates)
    vocabulary = _m2m100_vocabulary(checkpoint)
    return _transformer(checkpoint, positions, vocabulary, vocabulary, pre_norm=True)


def _m2m100_vocabulary(checkpoint: Checkpoint) -> list[str]:
    if checkpoint.has_file("tokenizer.json"):
        return checkpoint.tokenizer_vocabulary()
    tokens = _in_order(checkpoint.read_json("vocab.json"))
    languages = checkpoint.read_json("special_tokens_map.json")["additional_special_tokens"]
    tokens += [token for token in languages if token not in tokens]
    return tokens + [f"<unused_{i}>" for i in range(len(tokens), checkpoint.config["vocab_size"])]


def _transformer(
    checkpoint: Checkpoint, positions: Tensor, source: list[str], target: list[str], pre_norm: bool
) -> Any:
    config = checkpoint.config
    spec = TransformerSpec.from_config(
        (config["encoder_layers"], config["decoder_layers"]),
        config["encoder_attention_heads"],
        pre_norm=pre_norm,
        activation=ACTIVATIONS[config["activation_function"]],
        **aligning_attention(config["decoder_layers"]),
    )
    for name in ("encoder", "decoder"):
        stack = getattr(spec, name)
        stack.scale_embeddings = math.sqrt(config["d_model"]) if config["scale_embedding"] else 1.0
        stack.position_encodings.encodings = positions
        fill_stack(checkpoint, stack, f"model.{name}")

    encoder, decoder = (f"model.{name}.embed_tokens.weight" for name in ("encoder", "decoder"))
    shared, head = "model.shared.weight", "lm_head.weight"
    for layer, names, size in (
        (spec.encoder.embeddings[0], (encoder, shared, decoder, head), len(source)),
        (spec.decoder.embeddings, (decoder, shared, head, encoder), len(target)),
        (spec.decoder.projection, (head, decoder, shared, encoder), len(target)),
    ):
        set_quantized(layer, checkpoint.tensor(*names)[:size])
    if "final_logits_bias" in checkpoint:
        spec.decoder.projection.bias = checkpoint.tensor("final_logits_bias")[0, : len(target)]

    spec.register_source_vocabulary(source)
    spec.register_target_vocabulary(target)
    spec.config.decoder_start_token = "</s>"
    return spec


def _sinusoids(first: int, count: int, rates: Any) -> Tensor:
    angles = np.outer(np.arange(first, first + count), rates)
    return np.hstack([np.sin(angles), np.cos(angles)]).astype(np.float32)


def _in_order(ids: dict[str, int]) -> list[str]:
    return sorted(ids, key=ids.__getitem__)
