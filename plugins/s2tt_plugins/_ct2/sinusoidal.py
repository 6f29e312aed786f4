"""Marian (Opus-MT) and M2M100 (NLLB) checkpoints: transformers with sinusoidal positions."""

import math
from typing import Any

import numpy as np
from ctranslate2.specs import TransformerSpec

from s2tt_plugins._ct2.checkpoint import Checkpoint, set_quantized
from s2tt_plugins._ct2.layers import ACTIVATIONS, aligning_attention, fill_stack
from s2tt_plugins._ct2.tensors import Tensor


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
    if checkpoint.has_file("tokenizer.json") or not checkpoint.has_file("special_tokens_map.json"):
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

    for layer, names, size in zip(
        (spec.encoder.embeddings[0], spec.decoder.embeddings, spec.decoder.projection),
        _embedding_names(config),
        (len(source), len(target), len(target)),
        strict=True,
    ):
        set_quantized(layer, checkpoint.tensor(*names)[:size])
    if "final_logits_bias" in checkpoint:
        spec.decoder.projection.bias = checkpoint.tensor("final_logits_bias")[0, : len(target)]

    spec.register_source_vocabulary(source)
    spec.register_target_vocabulary(target)
    spec.config.decoder_start_token = "</s>"
    return spec


def _embedding_names(config: dict[str, Any]) -> tuple[tuple[str, ...], ...]:
    """Where the source, target and output embeddings may be stored, the best place first.

    A tied `lm_head` comes last, because some checkpoints carry a wrong one beside the embeddings.
    """
    encoder, decoder = (f"model.{name}.embed_tokens.weight" for name in ("encoder", "decoder"))
    shared, head = "model.shared.weight", "lm_head.weight"
    source: tuple[str, ...] = (shared, encoder, decoder, head)
    target = source
    if not config.get("share_encoder_decoder_embeddings", True):
        source, target = (encoder, shared), (decoder, head)
    return source, target, target if config.get("tie_word_embeddings", True) else (head, *target)


def _sinusoids(first: int, count: int, rates: Any) -> Tensor:
    angles = np.outer(np.arange(first, first + count), rates)
    return np.hstack([np.sin(angles), np.cos(angles)]).astype(np.float32)


def _in_order(ids: dict[str, int]) -> list[str]:
    """An id that no token has keeps its place, so that later tokens keep their embeddings."""
    tokens = {index: token for token, index in ids.items()}
    return [tokens.get(index, f"<unused_{index}>") for index in range(max(tokens) + 1)]
