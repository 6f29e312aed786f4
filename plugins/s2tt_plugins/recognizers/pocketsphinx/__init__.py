"""PocketSphinx: weak, but it needs no download and gives real lattices."""

from collections.abc import Iterator

from pydantic import Field

from s2tt import hookimpl
from s2tt.interfaces import Context, Options, Plugin, Recognizer
from s2tt.toolkit import require_package


class PocketSphinxOptions(Options):
    model: str = ""
    paths: int = Field(20, ge=1, le=200)


def _load(options: PocketSphinxOptions, context: Context) -> Recognizer:
    require_package("pocketsphinx", "this recogniser", "it may need a C compiler")
    from s2tt_plugins.recognizers.pocketsphinx.recognizer import PocketSphinxRecognizer

    return PocketSphinxRecognizer(options)


@hookimpl
def s2tt_recognizers() -> Iterator[Plugin[Recognizer]]:
    yield Plugin(
        name="pocketsphinx",
        summary="PocketSphinx: English with no download, through its lattices",
        load=_load,
        options=PocketSphinxOptions,
    )
