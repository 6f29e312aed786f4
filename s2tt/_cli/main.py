"""The `s2tt` command. Commands import what they need when they run, to keep `--help` quick."""

import io
import logging
import os
import signal
import sys
from typing import Annotated

import typer

from s2tt._base.errors import ConfigurationError, S2ttError, describe_error
from s2tt._base.memory import use_one_malloc_arena
from s2tt._base.version import __version__
from s2tt._cli import (
    align,
    evaluate,
    label,
    languages,
    listen,
    mine,
    models,
    perplexity,
    plugins,
    records,
    review,
    score,
    serve,
    train,
    translate,
    tune,
)
from s2tt._cli.messages import log_to_standard_error

log = logging.getLogger(__name__)

app = typer.Typer(
    help="Offline speech translation with a score on every word.",
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    add_completion=False,
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("translate")(translate.translate)
app.command("listen")(listen.listen)
app.command("serve")(serve.serve)
app.command("review")(review.review)
app.command("score")(score.score)
app.command("decode")(records.decode)
app.command("lattice")(records.lattice)
app.add_typer(train.app, name="train")
app.add_typer(mine.app, name="mine")
app.command("tune")(tune.tune)
app.command("align")(align.align)
app.command("label")(label.label)
app.command("perplexity")(perplexity.perplexity)
app.command("languages")(languages.languages)
app.add_typer(models.app, name="models")
app.command("plugins")(plugins.plugins)
app.command("eval")(evaluate.evaluate)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"s2tt {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
    debug: Annotated[bool, typer.Option("--debug", help="Show tracebacks.")] = False,
) -> None:
    log_to_standard_error(logging.DEBUG if debug else logging.INFO)


def main() -> None:
    # One BLAS thread, because more would only compete with the engines' threads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    use_one_malloc_arena()
    # SIGTERM raises SystemExit, so that the temporary files of unfinished outputs are removed.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    log_to_standard_error(logging.INFO)
    sys.exit(_run())


def _arguments() -> list[str] | None:
    """None leaves them to Typer, which on Windows expands patterns as other systems' shells do.

    `translate` expands its own, so that the outputs keep the tree of folders.
    """
    arguments = sys.argv[1:]
    command = next((word for word in arguments if not word.startswith("-")), None)
    if sys.platform == "win32" and command == "translate":
        return [os.path.expanduser(word) for word in arguments]  # noqa: PTH111
    return None


def _run() -> int:
    try:
        return app(_arguments(), prog_name="s2tt", standalone_mode=False) or 0
    except typer.Abort:
        return 130
    except S2ttError as error:
        log.error("%s", error, exc_info=log.isEnabledFor(logging.DEBUG))
        return 2 if isinstance(error, ConfigurationError) else 1
    except Exception as error:
        if hasattr(error, "format_message"):
            return _report_usage(error.format_message())
        if log.isEnabledFor(logging.DEBUG):
            raise
        hint = "" if isinstance(error, OSError) else " (`s2tt --debug ...` shows where)"
        log.error("%s%s", describe_error(error), hint)
        return 1


def _report_usage(message: str) -> int:
    if message.startswith("Usage:"):
        print(message, file=sys.stderr)
    else:
        log.error("%s (see --help)", message.rstrip("."))
    return 2
