"""BERT checkpoints, as sentence encoders have them."""

from typing import Any

from ctranslate2.specs import TransformerEncoderModelSpec, TransformerEncoderSpec
from ctranslate2.specs.common_spec import EmbeddingsMerge

from s2tt_plugins._ct2.checkpoint import Checkpoint, set_quantized
from s2tt_plugins._ct2.layers import ACTIVATIONS


def bert_spec(checkpoint: Checkpoint) -> Any:
    config = checkpoint.config
    stack = TransformerEncoderSpec(
        config["num_hidden_layers"],
        config["num_attention_heads"],
        pre_norm=False,
        activation=ACTIVATIONS[config["hidden_act"]],
        layernorm_embedding=True,
        num_source_embeddings=2,
        embeddings_merge=EmbeddingsMerge.ADD,
    )
    stack.scale_embeddings = False
    for spec, kind in zip(stack.embeddings, ("word", "token_type"), strict=True):
        set_quantized(spec, checkpoint.tensor(f"embeddings.{kind}_embeddings.weight"))
    stack.position_encodings.encodings = checkpoint.tensor("embeddings.position_embeddings.weight")
    checkpoint.fill_norm(stack.layernorm_embedding, "embeddings.LayerNorm")
    for index, layer in enumerate(stack.layer):
        prefix = f"encoder.layer.{index}"
        parts = ("self.query", "self.key", "self.value", "output.dense")
        checkpoint.fill_attention(layer.self_attention, *(f"{prefix}.attention.{p}" for p in parts))
        checkpoint.fill_norm(
            layer.self_attention.layer_norm, f"{prefix}.attention.output.LayerNorm"
        )
        checkpoint.fill_linear(layer.ffn.linear_0, f"{prefix}.intermediate.dense")
        checkpoint.fill_linear(layer.ffn.linear_1, f"{prefix}.output.dense")
        checkpoint.fill_norm(layer.ffn.layer_norm, f"{prefix}.output.LayerNorm")
    model = TransformerEncoderModelSpec(stack)
    model.register_vocabulary(checkpoint.tokenizer_vocabulary())
    model.config.unk_token = "<unk>" if "<unk>" in checkpoint.tokenizer_vocabulary() else "[UNK]"
    model.config.layer_norm_epsilon = config["layer_norm_eps"]
    return model
