"""The baseline: faster-whisper with its defaults, then the same translator on that one guess."""

import argparse
from pathlib import Path

import ctranslate2
from faster_whisper import BatchedInferencePipeline, WhisperModel
from sentencepiece import SentencePieceProcessor

from s2tt._base.models.store import ModelStore
from s2tt._base.text.languages import language_name
from s2tt._base.text.sentences import sentences_of
from s2tt._config.schema import Config
from s2tt._io.audio.recording import Recording
from s2tt._pipeline.loader import plugin_context
from s2tt._values.samples import concatenate
from s2tt_plugins._ct2.models import model_folder
from s2tt_plugins._ct2.t5 import t5_spec
from s2tt_plugins._ct2.whisper import whisper_spec


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--output-dir", type=Path, required=True)
    parser.add_argument("--batched", action="store_true", help="faster-whisper's batched pipeline")
    parser.add_argument("--to", default="fr")
    parser.add_argument("--whisper", default="openai/whisper-base")
    arguments, context = parser.parse_args(), plugin_context(Config())
    store = ModelStore(context.cache_dir)
    folder = model_folder(arguments.whisper, {"whisper": whisper_spec}, store)
    whisper = WhisperModel(str(folder), compute_type="int8", cpu_threads=context.threads)
    whisper = BatchedInferencePipeline(whisper) if arguments.batched else whisper
    folder = model_folder("google-t5/t5-small", {"t5": t5_spec}, store)
    t5 = ctranslate2.Translator(str(folder), compute_type="int8", intra_threads=context.threads)
    pieces = SentencePieceProcessor(str(folder / "spiece.model"))
    instruction = f"translate English to {language_name(arguments.to)}: "
    arguments.output_dir.mkdir(exist_ok=True)
    for path in arguments.paths:
        with Recording(path) as recording:
            segments, _ = whisper.transcribe(concatenate(recording), language="en", beam_size=5)
        sentences = sentences_of("".join(segment.text for segment in segments).strip())
        batch = [[*pieces.encode(instruction + text, out_type=str), "</s>"] for text in sentences]
        results = t5.translate_batch(batch, beam_size=4, max_batch_size=16)
        lines = (pieces.decode(result.hypotheses[0]) + "\n" for result in results)
        for language, text in ((arguments.to, "".join(lines)), ("en", "\n".join(sentences))):
            (arguments.output_dir / f"{path.stem}.{language}.txt").write_text(text, "utf-8")


if __name__ == "__main__":
    main()
