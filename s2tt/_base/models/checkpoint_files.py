"""Which files of a repository make up a checkpoint, judged by their names."""

import re
from collections import defaultdict
from collections.abc import Collection
from fnmatch import fnmatchcase

_BESIDE_WEIGHTS = (
    "config.json",
    "generation_config.json",
    "tokenizer.json",
    "added_tokens.json",
    "special_tokens_map.json",
    "*vocab.json",
    "*vocabulary.*",
    "*.spm",
    "*.model",
)
_PLAIN_NAME = re.compile(r"\w[\w.+-]*")
_WEIGHTS = re.compile(r"model(?:\.(\w+))?(?:-\d+-of-(\d+))?\.safetensors")
_PRECISIONS = ("", "fp16", "bf16", "fp32")
_MARIAN = ("source.spm", "target.spm")
_TOKENIZERS = (("tokenizer.json",), ("*.model",), _MARIAN)
_CTRANSLATE2_LAYOUTS = (
    ("vocabulary.*",),
    *(("shared_vocabulary.*", *files) for files in _TOKENIZERS),
    *(("source_vocabulary.*", "target_vocabulary.*", *files) for files in _TOKENIZERS),
)
_SAFETENSORS_LAYOUTS = tuple(
    ("config.json", *files)
    for files in (
        ("tokenizer.json",),
        ("spiece.model",),
        ("vocab.json", *_MARIAN),
        ("vocab.json", "added_tokens.json"),
        ("vocab.json", "sentencepiece.bpe.model", "special_tokens_map.json"),
    )
)


def weight_files(files: Collection[str]) -> list[str]:
    """One whole set of weights, or none. A repository may hold the same in several precisions."""
    if "model.bin" in files:
        return ["model.bin"]
    sets: dict[tuple[int, int], list[str]] = defaultdict(list)
    for file in sorted(files):
        if (match := _WEIGHTS.fullmatch(file)) and (match[1] or "") in _PRECISIONS:
            sets[_PRECISIONS.index(match[1] or ""), int(match[2] or 1)].append(file)
    return next((shards for (_, count), shards in sorted(sets.items()) if len(shards) == count), [])


def wanted_files(files: Collection[str]) -> list[str]:
    """The weights come last, so a download that stops early never looks complete."""
    plain = sorted(filter(_PLAIN_NAME.fullmatch, files))
    return [f for f in plain if any(fnmatchcase(f, p) for p in _BESIDE_WEIGHTS)] + weight_files(
        files
    )


def is_complete(files: Collection[str]) -> bool:
    """Whether there are weights, and the vocabulary and tokenizer that go with them."""
    layouts = _CTRANSLATE2_LAYOUTS if "model.bin" in files else _SAFETENSORS_LAYOUTS
    return bool(weight_files(files)) and any(
        all(any(fnmatchcase(file, pattern) for file in files) for pattern in layout)
        for layout in layouts
    )
