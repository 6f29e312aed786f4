"""What a plugin needs beside the interfaces. docs/plugins.md explains each name."""

from s2tt._base.errors import describe_error, suggest_name
from s2tt._base.extras import require_package
from s2tt._base.models.archives import extract_zip
from s2tt._base.models.errors import ModelUnavailableError, NoModelError
from s2tt._base.models.hub import download_checkpoint
from s2tt._base.models.refusals import Refusals
from s2tt._base.models.store import ModelStore
from s2tt._base.progress import showing_progress
from s2tt._base.text.files import read_lines, read_text
from s2tt._base.text.languages import (
    AUTO,
    base_language,
    language_code,
    language_name,
    split_pair,
    three_letter_code,
)
from s2tt._base.text.sentences import sentence_starts
from s2tt._base.text.tokens import as_written
from s2tt._base.text.word_lists import WordList, word_list
from s2tt._base.text.words import (
    bare_text,
    ends_clause,
    ends_sentence,
    is_punctuation,
    join_words,
    split_words,
    word_key,
    word_spans,
)
from s2tt._config.schema import Paths, language_pair
from s2tt._pipeline.glossary.biasing import bias_towards_terms
from s2tt._values.nbest import join_networks, network_from_nbest, softmax
from s2tt._values.samples import SAMPLE_RATE, Samples, sample_count, to_pcm
from s2tt._values.segment import transcript_of

__all__ = [
    "AUTO",
    "SAMPLE_RATE",
    "ModelStore",
    "ModelUnavailableError",
    "NoModelError",
    "Paths",
    "Refusals",
    "Samples",
    "WordList",
    "as_written",
    "bare_text",
    "base_language",
    "bias_towards_terms",
    "describe_error",
    "download_checkpoint",
    "ends_clause",
    "ends_sentence",
    "extract_zip",
    "is_punctuation",
    "join_networks",
    "join_words",
    "language_code",
    "language_name",
    "language_pair",
    "network_from_nbest",
    "read_lines",
    "read_text",
    "require_package",
    "sample_count",
    "sentence_starts",
    "showing_progress",
    "softmax",
    "split_pair",
    "split_words",
    "suggest_name",
    "three_letter_code",
    "to_pcm",
    "transcript_of",
    "word_key",
    "word_list",
    "word_spans",
]
