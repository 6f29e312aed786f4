"""Whisper checkpoints."""

from typing import Any

from ctranslate2.specs import WhisperSpec

from s2tt_plugins._ct2.alignment_heads import usable_heads
from s2tt_plugins._ct2.checkpoint import Checkpoint, set_quantized
from s2tt_plugins._ct2.layers import fill_stack


def whisper_spec(checkpoint: Checkpoint) -> Any:
    config = dict(checkpoint.config)
    if checkpoint.has_file("generation_config.json"):
        config |= checkpoint.read_json("generation_config.json")
    layers, heads = config["decoder_layers"], config["decoder_attention_heads"]
    spec = WhisperSpec(config["encoder_layers"], config["encoder_attention_heads"], layers, heads)

    for name in ("conv1", "conv2"):
        convolution = getattr(spec.encoder, name)
        convolution.weight = checkpoint.tensor(f"model.encoder.{name}.weight")
        convolution.bias = checkpoint.tensor(f"model.encoder.{name}.bias")
    for name in ("encoder", "decoder"):
        stack = getattr(spec, name)
        positions = checkpoint.tensor(f"model.{name}.embed_positions.weight")
        stack.position_encodings.encodings = positions
        fill_stack(checkpoint, stack, f"model.{name}")
    embeddings = checkpoint.tensor("model.decoder.embed_tokens.weight", "proj_out.weight")
    set_quantized(spec.decoder.embeddings, embeddings)
    set_quantized(spec.decoder.projection, embeddings)

    vocabulary = checkpoint.tokenizer_vocabulary()
    spec.register_vocabulary(vocabulary)
    first_language = vocabulary.index("<|startoftranscript|>") + 1
    spec.config.lang_ids = list(range(first_language, vocabulary.index("<|translate|>")))
    spec.config.suppress_ids = config.get("suppress_tokens") or []
    spec.config.suppress_ids_begin = config.get("begin_suppress_tokens") or []
    spec.config.alignment_heads = usable_heads(config.get("alignment_heads"), layers, heads)
    return spec
