"""Labels for whole files, by the method that the user chose."""

from collections.abc import Sequence
from pathlib import Path

from s2tt._base.errors import InputError
from s2tt._base.progress import steps
from s2tt._base.text.words import split_words
from s2tt._config.schema import Config
from s2tt._io.side_files import lines_beside
from s2tt._lab.bitext.files import LONGEST_SENTENCE, keep_alignable, read_sides
from s2tt._lab.bitext.lexicon import learn_lexicon, lower_tokens
from s2tt._lab.bitext.pair_table import PairTable
from s2tt._lab.estimators.labels import label_by_edits, label_by_presence, tokens_of
from s2tt._pipeline.loader import load_plugin
from s2tt.training import Bitext


def read_bitext(sides: tuple[list[str], list[str]], config: Config, name: Path) -> Bitext:
    languages = config.base_pair
    return keep_alignable(Bitext(*map(lower_tokens, sides, languages)), name)


def lexicon_of(bitext: Bitext, config: Config) -> PairTable:
    return learn_lexicon(bitext, load_plugin(config, "aligner", "hmm"))


def lexicon_from(files: tuple[Path, Path], config: Config) -> PairTable:
    return lexicon_of(read_bitext(read_sides(*files), config, files[0]), config)


def label_words(
    texts: Sequence[str],
    corrections: Sequence[str],
    method: str,
    config: Config,
    lexicon: PairTable | None = None,
    trees: tuple[Path, Path] | None = None,
) -> list[tuple[bool, ...]]:
    """A `lexicon` gives synonyms, and `trees` holds the parses of both sides."""
    language, pairs = config.target_language, list(zip(texts, corrections, strict=True))
    if method == "presence":
        return [label_by_presence(split_words(text), correction) for text, correction in pairs]
    matcher = None
    if method == "paraphrases":
        from s2tt._lab.estimators import paraphrases

        tokens = [(tokens_of(a, language), tokens_of(b, language)) for a, b in pairs]
        short = [(a, b) for a, b in tokens if a and b and max(len(a), len(b)) <= LONGEST_SENTENCE]
        aligner = load_plugin(config, "aligner", "hmm", stem=0)
        parsed = {
            (tuple(a), tuple(b)): list(paraphrases.syntactic_pairs(*parses))
            for (a, b), *parses in zip(
                tokens, *(_read_trees(p, len(pairs)) for p in trees or ()), strict=True
            )
            if parses
        }
        learned = paraphrases.statistical_pairs(short, aligner) if short else set()
        matcher = paraphrases.Hybrid(language, learned, paraphrases.TermVariants(lexicon), parsed)
    return [
        label_by_edits(split_words(a), b, language, matcher) for a, b in steps(pairs, "Labelling")
    ]


def _read_trees(path: Path, count: int) -> list[list[object]]:
    from s2tt._lab.estimators.paraphrases import parse_tree

    trees = []
    for number, line in enumerate(lines_beside(path, count), start=1):
        try:
            trees.append(parse_tree(line))
        except ValueError as error:
            raise InputError(f"{path}: line {number}: {error}") from error
    return trees
