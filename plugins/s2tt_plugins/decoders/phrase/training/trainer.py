"""The steps of training. Each writes its result atomically, so a killed run can be resumed."""

import hashlib
import logging
import shutil
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

from filelock import FileLock, Timeout

from s2tt import ConfigurationError, InputError
from s2tt._base.array_folders import atomic_path, open_folder, read_manifest, save_folder
from s2tt._base.atomic import describe_write_error
from s2tt._base.progress import steps
from s2tt._base.text.tokens import tokenise
from s2tt._lab.bitext.compiled import Array
from s2tt._lab.bitext.files import keep_alignable, read_sides
from s2tt._lab.bitext.syllables import segment_corpus
from s2tt._lab.bitext.symmetrisation import mean_posteriors, symmetrise
from s2tt.interfaces import Context
from s2tt.toolkit import read_lines
from s2tt.training import Bitext, Corpus, TrainingJob
from s2tt_plugins._ngrams.arpa import open_ngrams
from s2tt_plugins.decoders.phrase import FORMAT, MANIFEST, TrainingOptions
from s2tt_plugins.decoders.phrase.model import LM_FOLDER, table_folder, write_manifest
from s2tt_plugins.decoders.phrase.moses import read_moses_table
from s2tt_plugins.decoders.phrase.training.casing import truecase
from s2tt_plugins.decoders.phrase.training.extraction import extract
from s2tt_plugins.decoders.phrase.training.scoring import score
from s2tt_plugins.decoders.phrase.training.words import links_by_word

log = logging.getLogger(__name__)

_WORK = ".training"
_STEP = "step of s2tt's training"
_MIN_LINK_POSTERIOR = 13


class Trainer:
    def __init__(self, job: TrainingJob, options: TrainingOptions, context: Context) -> None:
        self._job, self._options, self._context = job, options, context
        self._work = job.output / _WORK
        self._aligner, self._lm_kind = (
            context.plugin(k, None) for k in ("aligner", "language_model")
        )

    def run(self) -> None:
        output, sides = self._job.output, read_sides(self._job.source_file, self._job.target_file)
        fingerprint = self._fingerprint()
        if (output / MANIFEST).exists():
            if read_manifest(output / MANIFEST, FORMAT).get("trained_from") != fingerprint:
                raise ConfigurationError(f"{output} holds another model: choose a new folder")
            log.info("%s is already trained", output)
            return
        try:
            if output.exists() and any(output.iterdir()) and not self._work.is_dir():
                raise ConfigurationError(f"{output} is not empty: choose a new folder")
            self._work.mkdir(parents=True, exist_ok=True)
            with FileLock(self._work / "lock", timeout=0):
                self._train(sides, fingerprint)
            # The bitext maps files of the work folder, and Windows removes no mapped file.
            vars(self).pop("_bitext", None)
            shutil.rmtree(self._work)
        except Timeout as error:
            raise ConfigurationError(f"{output} is being trained by another process") from error
        except OSError as error:
            raise InputError(describe_write_error(output, error)) from error

    def _train(self, sides: tuple[list[str], list[str]], fingerprint: str) -> None:
        job, extra = self._job, [Path(name).expanduser() for name in self._options.tables]
        has_words = bool(self._options.words)
        if has_words and "vi" not in (job.source_language, job.target_language):
            raise ConfigurationError("decoders.phrase.training.words is for Vietnamese only")
        tables = [job.output / table_folder(n) for n in range(1 + len(extra) + has_words)]
        self._forget_other_runs(fingerprint, [job.output / LM_FOLDER, *tables])
        # The user's tables are read first, so that an error in them shows before the long steps.
        for path, table in zip(extra, tables[1:], strict=False):
            self._step(f"Reading {path}", table, partial(_import_table, path))
        self._step("Tokenising", self._work / "text", lambda path: self._tokenise(sides, path))
        for lines in sides:
            lines.clear()
        self._step("Building the language model", job.output / LM_FOLDER, self._build_lm)
        self._step("Aligning", self._work / "links", self._align)
        self._step("Extracting phrases", tables[0], self._extract)
        if has_words:
            self._step("Extracting phrases of whole words", tables[-1], self._extract_words)
        languages = {"source_language": job.source_language, "target_language": job.target_language}
        write_manifest(
            job.output, {**languages, "tables": len(tables), "trained_from": fingerprint}
        )

    def _step(self, title: str, result: Path, work: Callable[[Path], None]) -> None:
        if result.exists():
            log.info("%s: done earlier", title)
            return
        log.info("%s", title)
        start = time.monotonic()
        work(result)
        log.debug("%s took %.0f s", title, time.monotonic() - start)

    def _fingerprint(self) -> str:
        job, options = self._job, self._options
        settings = (job.source_language, job.target_language, options, job.settings)
        digest = hashlib.sha256(repr(settings).encode())
        named = (*options.monolingual, *options.tables, options.lm, options.words)
        for path in (job.source_file, job.target_file, *(Path(n).expanduser() for n in named if n)):
            if path.is_file():
                with path.open("rb") as file:
                    digest.update(hashlib.file_digest(file, "sha256").digest())
        return digest.hexdigest()

    def _forget_other_runs(self, fingerprint: str, results: list[Path]) -> None:
        if not (mark := self._work / fingerprint).exists():
            for path in (*results, *self._work.iterdir()):
                if path.is_dir():
                    shutil.rmtree(path)
            mark.mkdir()

    def _tokenise(self, sides: tuple[list[str], list[str]], path: Path) -> None:
        job = self._job
        source = _corpus(sides[0], job.source_language).mapped(str.lower)
        more = (
            line
            for name in self._options.monolingual
            for line in read_lines(Path(name).expanduser())
        )
        target = truecase(_corpus([*sides[1], *more], job.target_language))
        arrays = {
            f"{name}_{part}": getattr(corpus, part)
            for name, corpus in (("source", source), ("target", target))
            for part in ("tokens", "starts")
        }
        save_folder(path, _STEP, arrays, source_words=source.words, target_words=target.words)

    def _side(self, name: str) -> Corpus:
        text = open_folder(self._work / "text", _STEP)
        return Corpus(*(text[f"{name}_{part}"] for part in ("words", "tokens", "starts")))

    @cached_property
    def _bitext(self) -> Bitext:
        """The target side also holds the monolingual text, after its share of the bitext."""
        source, target = self._side("source"), self._side("target")
        starts = target.starts[: len(source) + 1]
        paired = Corpus(target.words, target.tokens[: starts[-1]], starts)
        return keep_alignable(Bitext(source, paired), self._job.source_file)

    def _build_lm(self, path: Path) -> None:
        made = Path(self._options.lm).expanduser() if self._options.lm else self._work / "lm"
        if not self._options.lm and not made.exists():
            with atomic_path(made) as draft:
                self._lm_kind.train(self._side("target"), draft)
        model = open_ngrams(made)
        if model.is_backward:
            raise ConfigurationError("the decoder needs a forward language model")
        model.save(path)

    def _align(self, path: Path) -> None:
        alignment = self._aligner.align(self._bitext)
        if self._options.extraction == "weighted":
            links = mean_posteriors(alignment)
            links[links < _MIN_LINK_POSTERIOR] = 0
        else:
            links = symmetrise(self._bitext, alignment, self._options.symmetrisation)
        save_folder(path, _STEP, {"links": links})

    def _extract(self, path: Path) -> None:
        self._save_table(open_folder(self._work / "links", _STEP)["links"], path)

    def _extract_words(self, path: Path) -> None:
        bitext, options = self._bitext, self._options
        side = "source" if self._job.source_language == "vi" else "target"
        words = replace(bitext, **{side: segment_corpus(getattr(bitext, side), options.words)})
        self._save_table(links_by_word(bitext, words, self._aligner, options.symmetrisation), path)

    def _save_table(self, links: Array, path: Path) -> None:
        options = self._options
        instances = extract(self._bitext, links, options.longest_phrase, self._context.threads)
        if not len(instances):
            raise InputError(f"{self._job.source_file}: no phrase was found; more text is needed")
        score(self._bitext, links, instances, options).save(path)


def _import_table(file: Path, folder: Path) -> None:
    read_moses_table(file).save(folder)


def _corpus(lines: Iterable[str], language: str) -> Corpus:
    return Corpus.from_sentences(tokenise(line, language) for line in steps(lines, "Tokenising"))
