"""A decoder's input and output."""

from collections.abc import Callable
from dataclasses import dataclass, field

from s2tt._base.text.words import split_words
from s2tt._values.lattice import Lattice
from s2tt._values.network import ConfusionNetwork


@dataclass(frozen=True, kw_only=True)
class Request:
    """One segment to translate.

    For a `draft`, speed matters more than quality. `prefix` holds words that readers were told
    would stay: the translation should begin with them, or s2tt puts them there. If the network
    was made from a `lattice`, a decoder may search that instead. `check` rates a candidate by
    the checks of meaning: prefer one that gets 0, or else the least.
    """

    network: ConfusionNetwork
    source_language: str
    target_language: str
    draft: bool = False
    prefix: tuple[str, ...] = ()
    lattice: Lattice | None = None
    check: "Callable[[Decoding], float] | None" = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Rival:
    """An entry of the decoder's n-best list, with its posterior `weight`."""

    text: str
    weight: float


@dataclass(frozen=True)
class Decoding:
    """A translation before it is scored.

    `probabilities`, if the decoder has any, holds one for each of `words`. `rivals` may include
    the chosen text. A decoder that knows may give the `source` words that it chose, and `links`
    from their indices to those of `words`.
    """

    text: str
    probabilities: tuple[float, ...] = ()
    rivals: tuple[Rival, ...] = ()
    source: tuple[str, ...] = ()
    links: tuple[tuple[int, int], ...] = ()

    def __post_init__(self) -> None:
        if self.probabilities and len(self.probabilities) != len(self.words):
            raise ValueError(f"expected {len(self.words)} probabilities for {self.text!r}")

    @property
    def words(self) -> list[str]:
        """The text split at spaces, or into characters in scripts that have none."""
        return split_words(self.text)
