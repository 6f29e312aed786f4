"""Tiny Marian, M2M100 and Whisper checkpoints with random weights, laid out as on the hub."""

import io
import json

import numpy as np
import sentencepiece
from safetensors.numpy import load_file, save_file
from tokenizers import Tokenizer, decoders, models, pre_tokenizers, trainers

WIDTH, SIZE = 32, 64
_TEXT = ["the ship left the harbour early", "le navire a quitté le port tôt", "Hello. We stay."]


def sentencepiece_model():
    model = io.BytesIO()
    sentencepiece.SentencePieceTrainer.train(
        sentence_iterator=iter(_TEXT), model_writer=model, model_type="char", minloglevel=2
    )
    return model.getvalue()


def pieces():
    processor = sentencepiece.SentencePieceProcessor(model_proto=sentencepiece_model())
    return sorted(processor.id_to_piece(i) for i in range(3, len(processor)))


def marian(folder):
    tokens = [*_padded(["</s>", "<unk>", *pieces()], SIZE - 1), "<pad>"]
    special = {"pad_token_id": SIZE - 1, "decoder_start_token_id": SIZE - 1, "eos_token_id": 0}
    _write(folder, "marian", {"activation_function": "swish", **special}, tokens)
    for side in ("source", "target"):
        (folder / f"{side}.spm").write_bytes(sentencepiece_model())
    return folder


def m2m100(folder, languages=("__en__", "__fr__")):
    tokens = _padded(["<s>", "<pad>", "</s>", "<unk>", *pieces()], SIZE - len(languages))
    special = {"pad_token_id": 1, "decoder_start_token_id": 2, "eos_token_id": 2}
    _write(folder, "m2m_100", {"activation_function": "relu", **special}, tokens)
    (folder / "sentencepiece.bpe.model").write_bytes(sentencepiece_model())
    tags = {"additional_special_tokens": list(languages)}
    (folder / "special_tokens_map.json").write_text(json.dumps(tags))
    return folder


def opus_mt_2020(folder):
    """As the conversion bot leaves one: tied weights under each name, and the sinusoids stored."""
    tensors = load_file(marian(folder) / "model.safetensors")
    for side in ("encoder", "decoder"):
        tensors[f"model.{side}.embed_tokens.weight"] = tensors["model.shared.weight"]
        tensors[f"model.{side}.embed_positions.weight"] = np.zeros((512, WIDTH), np.float32)
    save_file(tensors, folder / "model.safetensors")
    (folder / "tokenizer_config.json").write_text('{"target_lang": "fr", "source_lang": "en"}')
    return folder


def tc_big(folder):
    """In float16, with an `lm_head` that differs from the embeddings to which it is tied."""
    tensors = load_file(marian(folder) / "model.safetensors")
    tensors["lm_head.weight"] = tensors["model.shared.weight"][::-1]
    save_file({k: v.astype(np.float16) for k, v in tensors.items()}, folder / "model.safetensors")
    configure(folder, torch_dtype="float16", share_encoder_decoder_embeddings=True)
    special = {"eos_token": "</s>", "unk_token": "<unk>", "pad_token": "<pad>"}
    (folder / "special_tokens_map.json").write_text(json.dumps(special))
    return folder


def whisper(folder, alignment_heads=((1, 0),)):
    """Two layers of two heads, and a tokenizer trained on a few sentences."""
    tokenizer = Tokenizer(models.BPE())
    tokenizer.pre_tokenizer = pre_tokenizers.ByteLevel(add_prefix_space=False)
    tokenizer.decoder = decoders.ByteLevel()
    alphabet = pre_tokenizers.ByteLevel.alphabet()
    trainer = trainers.BpeTrainer(vocab_size=300, initial_alphabet=alphabet, show_progress=False)
    tokenizer.train_from_iterator(_TEXT, trainer)
    special = "endoftext startoftranscript en fr translate transcribe startoflm startofprev"
    tokenizer.add_special_tokens([f"<|{n}|>" for n in f"{special} nospeech notimestamps".split()])
    size = tokenizer.get_vocab_size() + 8
    _write(folder, "whisper", {"vocab_size": size}, [])
    tokenizer.save(str(folder / "tokenizer.json"))
    tokenizer.model.save(str(folder))
    added = {token.content: i for i, token in tokenizer.get_added_tokens_decoder().items()}
    (folder / "added_tokens.json").write_text(json.dumps(added))
    (folder / "generation_config.json").write_text(json.dumps({"alignment_heads": alignment_heads}))
    tensors, generator = _tensors("m2m_100"), np.random.RandomState(1)
    del tensors["model.shared.weight"]
    for name, shape in {
        "encoder.conv1.weight": (WIDTH, 80, 3),
        "encoder.conv2.weight": (WIDTH, WIDTH, 3),
        "encoder.conv1.bias": (WIDTH,),
        "encoder.conv2.bias": (WIDTH,),
        "encoder.embed_positions.weight": (1500, WIDTH),
        "decoder.embed_positions.weight": (448, WIDTH),
        "decoder.embed_tokens.weight": (size, WIDTH),
    }.items():
        tensors[f"model.{name}"] = 0.2 * generator.randn(*shape).astype(np.float32)
    save_file(tensors, folder / "model.safetensors")
    return folder


def configure(folder, **settings):
    config = json.loads((folder / "config.json").read_text())
    (folder / "config.json").write_text(json.dumps(config | settings))


def as_bfloat16(folder):
    """Numpy has no such type, so the halves are saved as integers, and then renamed."""
    file = folder / "model.safetensors"
    rounded = {k: (v.view(np.uint32) + 0x8000) >> 16 for k, v in load_file(file).items()}
    save_file({name: halves.astype(np.uint16) for name, halves in rounded.items()}, file)
    content = file.read_bytes()
    end = 8 + int.from_bytes(content[:8], "little")
    header = content[8:end].replace(b'"U16"', b'"BF16"')
    file.write_bytes(len(header).to_bytes(8, "little") + header + content[end:])
    return folder


def _padded(tokens, size):
    return tokens + [f"▁w{index}" for index in range(size - len(tokens))]


def _write(folder, kind, settings, tokens):
    folder.mkdir(parents=True)
    config = {"model_type": kind, "d_model": WIDTH, "vocab_size": SIZE, "scale_embedding": True}
    for side in ("encoder", "decoder"):
        config |= {f"{side}_layers": 2, f"{side}_attention_heads": 2, f"{side}_ffn_dim": WIDTH}
    config |= {"max_position_embeddings": 512, **settings}
    (folder / "config.json").write_text(json.dumps(config))
    (folder / "vocab.json").write_text(json.dumps({token: i for i, token in enumerate(tokens)}))
    save_file(_tensors(kind), folder / "model.safetensors", {"format": "pt"})


def _tensors(kind):
    generator, tensors = np.random.RandomState(0), {}

    def add(name, *shape, centre=0.0):
        tensors[name] = (centre + 0.2 * generator.randn(*shape)).astype(np.float32)

    def add_layer(name, is_norm=False):
        add(f"{name}.weight", *[WIDTH] * (2 - is_norm), centre=float(is_norm))
        add(f"{name}.bias", WIDTH)

    add("model.shared.weight", SIZE, WIDTH)
    for side in ("encoder", "decoder"):
        for layer in (f"model.{side}.layers.{index}" for index in range(2)):
            for attention in ("self_attn", "encoder_attn")[: 1 + (side == "decoder")]:
                for projection in ("q", "k", "v", "out"):
                    add_layer(f"{layer}.{attention}.{projection}_proj")
                add_layer(f"{layer}.{attention}_layer_norm", is_norm=True)
            add_layer(f"{layer}.fc1")
            add_layer(f"{layer}.fc2")
            add_layer(f"{layer}.final_layer_norm", is_norm=True)
        if kind == "m2m_100":
            add_layer(f"model.{side}.layer_norm", is_norm=True)
    if kind == "marian":
        add("final_logits_bias", 1, SIZE)
        tensors["model.shared.weight"][-1] = 0
        tensors["final_logits_bias"][0, -1] = -100
    return tensors
