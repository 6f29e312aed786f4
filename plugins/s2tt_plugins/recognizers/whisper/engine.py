"""Whisper on CTranslate2: encode, search, align."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any

import ctranslate2
import numpy as np
from faster_whisper.feature_extractor import FeatureExtractor

from s2tt.interfaces import Context
from s2tt.toolkit import SAMPLE_RATE, Samples, is_punctuation, sample_count, split_words, word_spans
from s2tt_plugins._ct2.pool import model_arguments, shared_pool
from s2tt_plugins._ct2.whisper_tokenizer import load_whisper_tokenizer

FULL_WINDOW_S = 30.0
MOST_TOKENS = 224
# With the start tokens, these two fit Whisper's 448 positions.
_LONGEST_HINT, _LONGEST_TEXT = 120, 320
# By the model's width, because each utterance in a batch takes 150 MB with whisper-small.
_MOST_IN_A_BATCH = {384: 8, 512: 8, 768: 3}
_MEL_HOP = 160
_FRAME_S = 0.02
_SILENT_FRAMES = 75
# Whisper takes accented or unclear speech for these languages far more often than they are spoken.
_ATTRACTORS = frozenset({"br", "cy", "haw", "jw", "la", "mi", "nn", "sa", "sn"})
_ATTRACTOR_PRIOR = 0.1


@dataclass(frozen=True)
class Encoding:
    states: Any
    samples: int
    window_s: float
    alignments: dict[tuple[Any, ...], Any] = field(default_factory=dict)
    """By their tokens: a final often has the text of the draft before it."""

    @property
    def seconds(self) -> float:
        return self.samples / SAMPLE_RATE


@dataclass(frozen=True)
class Task:
    """The language spoken, and `transcribe` or `translate`."""

    language: str
    name: str = "transcribe"


@dataclass(frozen=True)
class NBestEntry:
    tokens: list[int]
    words: list[str]
    log_probability: float
    finished: bool


@dataclass(frozen=True)
class TimedWord:
    start: float
    end: float
    probability: float


class WhisperEngine:
    def __init__(self, folder: Path, context: Context) -> None:
        self._model = ctranslate2.models.Whisper(str(folder), **model_arguments(context))
        self._folder, self._context, self._pool = folder, context, shared_pool(context.threads)
        self._wide_model: Any = None
        self._tokenizer = load_whisper_tokenizer(folder)
        self._mel = FeatureExtractor(feature_size=self._model.n_mels)
        self._end_of_text = self._tokenizer.token_to_id("<|endoftext|>")

    def prepare_live(self) -> None:
        """Load a second copy that uses every core, as CTranslate2 fixes its threads on loading."""
        arguments = model_arguments(self._context, is_wide=True)
        if arguments != model_arguments(self._context) and arguments["device"] == "cpu":
            self._wide_model = ctranslate2.models.Whisper(str(self._folder), **arguments)

    def supports(self, language: str) -> bool:
        if not self._model.is_multilingual:
            return language == "en"
        return self._language_token(language) is not None

    def encode(self, samples: Samples, window_s: float) -> Encoding:
        """Encode `samples` padded with silence to `window_s`. The cost follows the window."""
        frames = 2 * math.ceil(min(window_s, FULL_WINDOW_S) / _FRAME_S)
        samples = samples[: sample_count(FULL_WINDOW_S)]
        padded = np.pad(samples, (0, max(0, frames * _MEL_HOP - len(samples))))
        mel = np.ascontiguousarray(self._mel(padded)[None, :, :frames], dtype=np.float32)
        features = ctranslate2.StorageView.from_array(mel)

        def encode(model: Any) -> Any:
            return model.encode(features, to_cpu=True)

        return Encoding(self._run(encode), len(samples), window_s)

    def languages(
        self, encoding: Encoding, span: tuple[float, float] | None = None
    ) -> dict[str, float]:
        """A `span` is judged by its own encoder states, followed by those of some silence."""
        if not self._model.is_multilingual:
            return {"en": 1.0}
        states = np.asarray(encoding.states)
        first, stop = (round(time / _FRAME_S) for time in span or (0, encoding.seconds))
        own = np.concatenate([states[:, first:stop], states[:, -_SILENT_FRAMES:]], axis=1)
        view = ctranslate2.StorageView.from_array(own)
        weights = {
            token[2:-2].replace("jw", "jv"): p
            * (_ATTRACTOR_PRIOR if token[2:-2] in _ATTRACTORS else 1)
            for token, p in self._pool.run(self._model.detect_language, view)[0]
        }
        total = sum(weights.values())
        return {code: weight / total for code, weight in weights.items()}

    def search(
        self,
        encoding: Encoding,
        task: Task,
        beam_size: int,
        max_tokens: int,
        previous_text: str = "",
    ) -> tuple[list[NBestEntry], float]:
        """The n-best list, and the probability of no speech."""
        prompt = [
            *self._earlier(previous_text),
            *self._start(task),
            self._tokenizer.token_to_id("<|notimestamps|>"),
        ]
        # CTranslate2 writes at most half of `max_length`, and the prompt counts towards the whole.
        max_tokens = max(min(max_tokens, MOST_TOKENS), len(prompt))
        kind = self, encoding.states.shape[1], beam_size, max_tokens, len(prompt)
        work, items = partial(_generate, beam_size, max_tokens), [(encoding, prompt)]
        most = _MOST_IN_A_BATCH.get(encoding.states.shape[2], 1)
        (result,) = self._run_wide(partial(work, items=items)) or self._pool.run_batched(
            kind, partial(work, self._model), items, most, is_urgent=not self._wide_model
        )
        nbest = []
        for sequence, score in zip(result.sequences_ids, result.scores, strict=True):
            tokens = [token for token in sequence if token < self._end_of_text]
            words = split_words(self._tokenizer.decode(tokens))
            nbest.append(
                NBestEntry(tokens, words, score * len(sequence), len(sequence) < max_tokens)
            )
        return nbest, result.no_speech_prob

    def align(self, encoding: Encoding, task: Task, entry: NBestEntry) -> list[TimedWord]:
        """When each word of `entry` was said, and its probability without punctuation."""
        alignment = self._forced(encoding, self._start(task), entry.tokens)
        first_frames: dict[int, int] = {}
        for token, frame in alignment.alignments:
            first_frames.setdefault(token, frame)
        frames = (first_frames.get(token, 0) for token in range(len(entry.tokens) + 1))
        onsets = [min(frame * _FRAME_S, encoding.seconds) for frame in accumulate(frames, max)]

        text, token_spans = self._token_spans(entry.tokens)
        timed = []
        earliest = 0.0
        for start, end in word_spans(text):
            inside = [i for i, (a, b) in enumerate(token_spans) if a < end and b > start]
            letters = [i for i in inside if not is_punctuation(text[slice(*token_spans[i])])]
            probability = math.prod(alignment.text_token_probs[i] for i in letters)
            onset = max(onsets[inside[0]], earliest)
            earliest = onsets[inside[-1] + 1]
            timed.append(TimedWord(onset, earliest, probability))
        return timed

    def score_texts(
        self, encoding: Encoding, language: str, texts: list[str], hint: str
    ) -> list[float]:
        """Each text's log probability by forced decoding, with `hint` as the prompt."""
        start = [*self._earlier(hint), *self._start(Task(language))]
        forced = (self._forced(encoding, start, self.tokens_of(t)[:_LONGEST_TEXT]) for t in texts)
        return [float(np.log(np.add(f.text_token_probs, 1e-12)).sum()) for f in forced]

    def tokens_of(self, text: str) -> list[int]:
        return list(self._tokenizer.encode(f" {text}", add_special_tokens=False).ids)

    def _forced(self, encoding: Encoding, start: list[int | None], tokens: list[int]) -> Any:
        frames, key = max(encoding.samples // _MEL_HOP, 16), (*start, *tokens)

        def align(model: Any) -> Any:
            return model.align(encoding.states, start, [tokens], frames)[0]

        if key not in encoding.alignments:
            encoding.alignments[key] = self._run(align)
        return encoding.alignments[key]

    def _run(self, work: Callable[[Any], Any]) -> Any:
        """In a file, recognition goes before translation. Live, calls take turns."""
        if (result := self._run_wide(work)) is not None:
            return result
        return self._pool.run(work, self._model, is_urgent=not self._wide_model)

    def _run_wide(self, work: Callable[[Any], Any]) -> Any:
        """On all cores. None unless the speech is live and they are idle."""
        if not self._wide_model:
            return None
        with self._pool.all_cores() as is_idle:
            return work(self._wide_model) if is_idle else None

    def _token_spans(self, tokens: list[int]) -> tuple[str, list[tuple[int, int]]]:
        """The text and each token's place in it. Tokens are bytes, and may share a character."""
        text = self._tokenizer.decode(tokens)
        spans, start = [], 0
        for count in range(1, len(tokens) + 1):
            so_far = self._tokenizer.decode(tokens[:count])
            spans.append((start, len(so_far)))
            start = len(so_far) - (not text.startswith(so_far))
        return text, spans

    def _earlier(self, text: str) -> list[int | None]:
        tokens = self.tokens_of(text)[1 - _LONGEST_HINT :] if text else []
        return [self._tokenizer.token_to_id("<|startofprev|>"), *tokens] if tokens else []

    def _start(self, task: Task) -> list[int | None]:
        start = [self._tokenizer.token_to_id("<|startoftranscript|>")]
        if self._model.is_multilingual:
            start += [
                self._language_token(task.language),
                self._tokenizer.token_to_id(f"<|{task.name}|>"),
            ]
        return start

    def _language_token(self, language: str) -> Any:
        return self._tokenizer.token_to_id(f"<|{language.replace('jv', 'jw')}|>")


def _generate(
    beam_size: int, max_tokens: int, model: Any, items: list[tuple[Encoding, Any]]
) -> Any:
    states = np.concatenate([np.asarray(encoding.states) for encoding, _ in items])
    return model.generate(
        ctranslate2.StorageView.from_array(states),
        [prompt for _, prompt in items],
        beam_size=beam_size,
        num_hypotheses=beam_size,
        max_length=2 * max_tokens,  # CTranslate2 keeps half for the prompt.
        return_scores=True,
        return_no_speech_prob=True,
    )
