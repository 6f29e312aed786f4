"""A quick check of a translator. It tells a broken model from a working one, not good from best."""

import tomllib
from dataclasses import dataclass
from importlib.resources import files

from sacrebleu.metrics.chrf import CHRF

from s2tt._base.errors import ConfigurationError
from s2tt._base.text.languages import base_language, language_name
from s2tt._base.text.scripts import to_script
from s2tt._base.text.words import split_words
from s2tt._pipeline.text_pipeline import TextPipeline
from s2tt._values.network import ConfusionNetwork
from s2tt.interfaces import Request

_LEAST_CHRF = 30.0
# Trigrams, because a right sentence in Chinese or Japanese may share no longer run of characters.
_CHRF = CHRF(char_order=3, lowercase=True)


@dataclass(frozen=True)
class Trial:
    """`fault` is empty if it passed."""

    source: str
    reference: str
    output: str
    fault: str


def known_sentences() -> dict[str, list[str]]:
    return tomllib.loads((files(__package__) / "known_sentences.toml").read_text("utf-8"))


def check_pair(pipeline: TextPipeline, source: str, target: str) -> list[Trial]:
    known = known_sentences()
    for language in (source, target):
        if base_language(language) not in known:
            raise ConfigurationError(
                f"no sentences are known in {language_name(language)}: "
                "score the model on your own with `s2tt decode` and `s2tt eval`"
            )
    trials = []
    for place, text in enumerate(known[base_language(source)]):
        network = ConfusionNetwork.from_words(split_words(to_script(text, source)))
        request = Request(network=network, source_language=source, target_language=target)
        trials.append(judge(pipeline.decode(request).text, place, source, target, known))
    return trials


def judge(output: str, place: int, source: str, target: str, known: dict[str, list[str]]) -> Trial:
    """It must resemble its reference more than any other sentence, in any language."""
    scores = {
        (language, n): _CHRF.sentence_score(output, [to_script(text, own)]).score
        for language, texts in known.items()
        for own in [target if language == base_language(target) else language]
        for n, text in enumerate(texts)
    }
    wanted = base_language(target), place
    chrf, nearest = scores[wanted], max(scores, key=scores.__getitem__)
    fault = ""
    # Close languages, such as Danish and Norwegian, differ by less than two right wordings do.
    if scores[nearest] > 1.5 * max(chrf, _LEAST_CHRF) and nearest[0] != wanted[0]:
        fault = f"failed: this looks like {language_name(nearest[0])}"
    elif chrf < _LEAST_CHRF or any(s > chrf for key, s in scores.items() if key[0] == wanted[0]):
        fault = "failed: this is far from what was expected"
    texts = (to_script(known[base_language(code)][place], code) for code in (source, target))
    return Trial(next(texts), next(texts), output, fault)
