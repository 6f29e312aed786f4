"""Estimating confusions from recordings and their transcripts."""

import logging
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from s2tt._base.atomic import reporting_writes
from s2tt._base.errors import InputError
from s2tt._base.progress import steps
from s2tt._base.text.files import read_lines
from s2tt._config.schema import Config
from s2tt._lab.listing import read_listing
from s2tt._modes.tracks import open_logging_damage
from s2tt._pipeline.loader import load_plugin
from s2tt._pipeline.phonetics.confusions import estimate
from s2tt._pipeline.phonetics.dictionary import load_dictionary
from s2tt._pipeline.vad.endpointer import utterances_of
from s2tt.interfaces import Speech

log = logging.getLogger(__name__)


def train_confusions(config: Config, listing: Path, text: Path | None, output: Path) -> None:
    language = config.written_language
    clips, more_text = read_listing(listing, "transcript"), read_lines(text) if text else []
    dictionary = load_dictionary(config.phonetics.dictionary, language)
    recognizer = load_plugin(config, "recognizer")
    recognizer.prepare(language)

    def recognize(path: Path) -> str:
        with open_logging_damage(path, config) as recording:
            utterances = list(utterances_of(recording, config.speech))
        speech = (Speech(samples=utterance.samples, language=language) for utterance in utterances)
        return " ".join(recognizer.recognize(part).best.text for part in speech)

    with ThreadPoolExecutor(config.cores) as pool:
        heard = list(
            steps(pool.map(recognize, [path for path, _ in clips]), "Recognising", len(clips))
        )
    confusions = estimate(
        list(zip(heard, (said for _, said in clips), strict=True)), dictionary, more_text
    )
    if len(confusions.matrix) < 2:
        raise InputError(f"{listing}: no word of the dictionary was heard in these recordings")
    with reporting_writes(output):
        confusions.save(output)
    log.info(
        "%d phonemes; %.0f%% of a wrong word's are right",
        len(confusions.matrix) - 1,
        100 * confusions.h,
    )
