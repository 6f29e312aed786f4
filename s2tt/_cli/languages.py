from typing import TYPE_CHECKING, Annotated

from s2tt._base.errors import ConfigurationError
from s2tt._cli import options
from s2tt._cli.tables import print_table

if TYPE_CHECKING:
    from s2tt._pipeline.translation.plans import Plan


def languages(
    source: Annotated[str | None, options.text("--from", "LANG", "All pairs from it.")] = None,
    target: Annotated[str | None, options.text("--to", "LANG", "All pairs into it.")] = None,
    recognizer: options.Recognizer = None,
    recognizer_model: options.RecognizerModel = None,
    config: options.ConfigFile = None,
    assignments: options.Assignments = None,
) -> None:
    """Show each pair's route, download size and licence. It uses no network."""
    from s2tt._base.text.languages import language_code, language_name
    from s2tt._pipeline.pipeline import Pipeline

    flags = options.engines(recognizer, recognizer_model, None, None)
    settings = options.settings(config, assignments, flags)
    if not (planner := Pipeline(settings).planner()):
        raise ConfigurationError(
            f"the decoder {settings.decoder} has no catalogue: it serves the pair of its model"
        )
    rows = [("PAIR", "LANGUAGES", "ROUTE", "DOWNLOAD", "LICENCE", "MODELS")]
    for pair in planner.pairs(source and language_code(source), target and language_code(target)):
        names = " to ".join(map(language_name, pair))
        rows.append(("-".join(pair), names, *_cells(planner.plan(*pair))))
    print_table(rows)
    if not (source or target):
        print("\nOther pairs go through English: give --from or --to to see them.")


def _cells(plan: "Plan | None") -> tuple[str, str, str, str]:
    if plan is None:
        return "none", "", "", "name one with --model"
    route, is_ready = plan.route, all(use.is_stored for use in plan.models)
    if route.from_speech:
        way = "speech to English, then text" if route.legs else "speech to English"
    else:
        way = ("captions", "direct", "through English")[len(route.legs)]
    size = "none" if is_ready else f"{plan.download_mb} MB" if plan.download_mb else "unknown"
    licences = dict.fromkeys(use.licence or "see its page" for use in plan.models)
    names = ["the recogniser"] * route.from_speech + [use.name for use in plan.models]
    return way, size, "; ".join(licences), " + ".join(names)
