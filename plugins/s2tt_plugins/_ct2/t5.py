"""T5, Flan-T5 and mT5 checkpoints."""

from typing import Any

import numpy as np
from ctranslate2.specs import TransformerSpec

from s2tt_plugins._ct2.checkpoint import Checkpoint, set_quantized
from s2tt_plugins._ct2.layers import ACTIVATIONS, aligning_attention


def t5_spec(checkpoint: Checkpoint) -> Any:
    config = checkpoint.config
    feed_forward = config.get("feed_forward_proj", "relu")
    activation = "gelu_new" if feed_forward == "gated-gelu" else feed_forward.split("-")[-1]
    decoder_layers = config.get("num_decoder_layers") or config["num_layers"]
    spec = TransformerSpec.from_config(
        (config["num_layers"], decoder_layers),
        config["num_heads"],
        activation=ACTIVATIONS[activation],
        ffn_glu=feed_forward.startswith("gated-"),
        relative_attention_bias=True,
        rms_norm=True,
        **aligning_attention(decoder_layers),
    )
    _fill_stack(checkpoint, spec.encoder, "encoder")
    _fill_stack(checkpoint, spec.decoder, "decoder")

    names = ("shared.weight", "encoder.embed_tokens.weight", "decoder.embed_tokens.weight")
    embeddings = checkpoint.tensor(*names)
    set_quantized(spec.encoder.embeddings[0], embeddings)
    set_quantized(spec.decoder.embeddings, embeddings)
    set_quantized(spec.decoder.projection, checkpoint.tensor("lm_head.weight", *names))
    if config.get("scale_decoder_outputs", config.get("tie_word_embeddings", True)):
        spec.decoder.scale_outputs = config["d_model"] ** -0.5

    vocabulary = _vocabulary(checkpoint)
    spec.register_source_vocabulary(vocabulary)
    spec.register_target_vocabulary(vocabulary)
    start = vocabulary[config.get("decoder_start_token_id", 0)]
    spec.config.bos_token = spec.config.decoder_start_token = start
    return spec


def _vocabulary(checkpoint: Checkpoint) -> list[str]:
    if checkpoint.has_file("tokenizer.json"):
        return checkpoint.tokenizer_vocabulary()
    from sentencepiece import SentencePieceProcessor

    pieces = SentencePieceProcessor(model_proto=(checkpoint.folder / "spiece.model").read_bytes())
    size = checkpoint.config["vocab_size"]
    sentinels = [f"<extra_id_{i}>" for i in reversed(range(min(100, size - len(pieces))))]
    tokens = [*map(pieces.id_to_piece, range(len(pieces))), *sentinels]
    return tokens + [f"<unused_{i}>" for i in range(len(tokens), size)]


def _fill_stack(checkpoint: Checkpoint, spec: Any, stack: str) -> None:
    spec.scale_embeddings = False
    checkpoint.fill_norm(spec.layer_norm, f"{stack}.final_layer_norm")
    # Only the first block stores the position bias; all use it.
    bias = checkpoint.tensor(
        f"{stack}.block.0.layer.0.SelfAttention.relative_attention_bias.weight"
    )
    reach = np.int32(checkpoint.config.get("relative_attention_max_distance", 128))
    for index, layer in enumerate(spec.layer):
        block = f"{stack}.block.{index}.layer"
        _fill_attention(checkpoint, layer.self_attention, f"{block}.0", "SelfAttention")
        layer.self_attention.relative_attention_bias = bias
        layer.self_attention.relative_attention_max_distance = reach
        if stack == "decoder":
            _fill_attention(checkpoint, layer.attention, f"{block}.1", "EncDecAttention")
        _fill_feed_forward(checkpoint, layer.ffn, f"{block}.{2 if stack == 'decoder' else 1}")


def _fill_attention(checkpoint: Checkpoint, spec: Any, sublayer: str, kind: str) -> None:
    spec.queries_scale = 1.0
    checkpoint.fill_attention(spec, *(f"{sublayer}.{kind}.{part}" for part in "qkvo"))
    checkpoint.fill_norm(spec.layer_norm, f"{sublayer}.layer_norm")


def _fill_feed_forward(checkpoint: Checkpoint, spec: Any, sublayer: str) -> None:
    dense = f"{sublayer}.DenseReluDense"
    if hasattr(spec, "linear_0_noact"):
        checkpoint.fill_linear(spec.linear_0, f"{dense}.wi_0")
        checkpoint.fill_linear(spec.linear_0_noact, f"{dense}.wi_1")
    else:
        checkpoint.fill_linear(spec.linear_0, f"{dense}.wi")
    checkpoint.fill_linear(spec.linear_1, f"{dense}.wo")
    checkpoint.fill_norm(spec.layer_norm, f"{sublayer}.layer_norm")
