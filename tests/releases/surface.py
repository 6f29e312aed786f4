"""All that a program can rely on: `python -m tests.releases.surface` prints it.

A surface maps the name of each thing to its traits. `_RULES` says how a trait may change.
"""

import ast
import inspect
import json
import operator
import pkgutil
import textwrap
import tomllib
from importlib import import_module
from pathlib import Path
from typing import Protocol, get_type_hints

import typer
from pydantic import AliasChoices, BaseModel, TypeAdapter

import s2tt
from s2tt import hookspecs
from s2tt._cli.main import app
from s2tt._config.loading import load_config
from tests.releases import routes
from tests.support.server import running

CHECKOUT = Path(s2tt.__file__).parents[1]
_OPERATORS = ("call", "contains", "enter", "exit", "getitem", "iter", "len", "next")


def _grows(old, new):
    return set(old) <= set(new or ())


def _shrinks(old, new):
    return set(new or ()) <= set(old)


def _widens(old, new):
    """None allows anything."""
    return new is None or (old is not None and set(old) <= set(new))


def _is_kept(old, new):
    return new or not old


def _at_most(old, new):
    return new is None or (old is not None and new <= old)


def _at_least(old, new):
    return new is None or (old is not None and new >= old)


# Any other trait must stay as it is.
_RULES = {
    "positional": lambda old, new: (new or [])[: len(old)] == old,
    "keywords": _grows,
    "bases": _grows,
    "fields": _grows,
    "required": _shrinks,
    "to_implement": _shrinks,
    "choices": _widens,
    "types": _widens,
    "repeatable": _is_kept,
    "runs_alone": _is_kept,
    "checkable": _is_kept,
    "least": _at_most,
    "most": _at_least,
}


def breaks(old, new):
    """A line for each way in which a program written for `old` may fail with `new`."""
    found = []
    for name, traits in old.items():
        if name not in new:
            found.append(f"{name} is gone")
            continue
        for trait, was in traits.items():
            if not _RULES.get(trait, operator.eq)(was, now := new[name].get(trait)):
                found.append(f"{name}: {trait} was {was}, and is {now}")
    return found


def without_server():
    return python() | commands() | settings() | package()


def whole():
    with running() as server:
        return without_server() | routes.surface(server)


def written(surface):
    lines = (f"{json.dumps(name)}: {json.dumps(surface[name])}" for name in sorted(surface))
    return "{\n" + ",\n".join(lines) + "\n}\n"


def python():
    found = {"python s2tt.__version__": {"kind": type(s2tt.__version__).__name__}}
    for module in _public_modules(s2tt):
        for name in module.__all__:
            if hasattr(module, name):
                found |= _described(f"python {module.__name__}.{name}", getattr(module, name))
    for name, hook in vars(hookspecs).items():
        if hasattr(hook, "s2tt_spec"):
            found[f"hook {name}"] = {"keywords": _signature(hook)["keywords"]}
    return found


def _public_modules(module):
    yield module
    for inner in pkgutil.iter_modules(getattr(module, "__path__", ())):
        if not inner.name.startswith("_"):
            yield from _public_modules(import_module(f"{module.__name__}.{inner.name}"))


def _described(name, value):
    if inspect.isclass(value):
        return _class(name, value)
    if inspect.isfunction(inspect.unwrap(value)):
        return {name: _signature(value)}
    return {name: {"value": value} if isinstance(value, str | int | float) else {}}


def _signature(function, skipped=0):
    parameters = list(inspect.signature(function).parameters.values())[skipped:]
    stars = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    named = [p for p in parameters if p.kind not in stars]
    keywords = [p.name for p in named if p.kind != p.POSITIONAL_ONLY and p.name[0] != "_"]
    return {
        "kind": "coroutine" if inspect.iscoroutinefunction(function) else "callable",
        "positional": [p.name for p in named if p.kind != p.KEYWORD_ONLY],
        "keywords": keywords + [stars[p.kind] for p in parameters if p.kind in stars],
        "required": [p.name for p in named if p.default is p.empty],
    }


def _class(name, cls):
    own = [base for base in cls.__mro__ if base.__module__.partition(".")[0] == "s2tt"]
    members = {member for base in own for member in _members(base)}
    is_protocol = Protocol in cls.__bases__
    if is_protocol:
        checkable = getattr(cls, "_is_runtime_protocol", False)
        traits = {"kind": "protocol", "to_implement": sorted(members), "checkable": checkable}
    else:
        bases = [base.__name__ for base in cls.__mro__[1:-1] if base.__name__[0] != "_"]
        constructor = _signature(cls.__init__, 1) if inspect.isfunction(cls.__init__) else {}
        traits = constructor | {"kind": "class", "bases": bases}
    found = {name: traits}
    for member in members:
        value = inspect.getattr_static(cls, member, None)
        if isinstance(value, classmethod | staticmethod):
            traits = _signature(getattr(cls, member)) | {"on_class": True}
        elif inspect.isfunction(value) and member not in getattr(cls, "__dataclass_fields__", ()):
            traits = _signature(value, 1)
            if is_protocol:
                # Even an optional argument is fixed, because older plugins do not take it.
                traits["arguments"] = list(inspect.signature(value).parameters)[1:]
        else:
            traits = {"kind": "attribute"}
        found[f"{name}.{member}"] = traits
    return found


def _members(cls):
    names = {*vars(cls), *inspect.get_annotations(cls), *_set_by_constructor(cls)}
    return {name for name in names if name[0] != "_" or name in map("__{}__".format, _OPERATORS)}


def _set_by_constructor(cls):
    try:
        source = textwrap.dedent(inspect.getsource(vars(cls)["__init__"]))
    except (KeyError, OSError, TypeError):
        return
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Attribute(value=ast.Name(id="self"), ctx=ast.Store()):
                yield node.attr


def commands():
    root = typer.main.get_command(app)
    helps = root.context_settings.get("help_option_names", ["--help"])
    return _command("command s2tt", root) | {f"command s2tt {flag}": {} for flag in helps}


def _command(name, command):
    found, required, arguments = {}, [], []
    annotations = get_type_hints(inspect.unwrap(command.callback)) if command.callback else {}
    for parameter in command.params:
        if parameter.param_type_name == "argument":
            arguments.append((parameter.metavar or parameter.name.upper()).strip("[.]"))
            spellings = arguments[-1:]
        else:
            spellings = [*parameter.opts, *parameter.secondary_opts]
        traits = _parameter(parameter, annotations[parameter.name])
        found |= {f"{name} {spelling}": traits for spelling in spellings}
        required += spellings[:1] if parameter.required else []
    inner = getattr(command, "commands", {})
    runs_alone = not inner or command.invoke_without_command
    found[name] = {"positional": arguments, "required": required, "runs_alone": runs_alone}
    for word, subcommand in inner.items():
        found |= _command(f"{name} {word}", subcommand)
    return found


def _parameter(parameter, annotation):
    bounds = {"least": getattr(parameter, "min", None), "most": getattr(parameter, "max", None)}
    return (
        _accepted(annotation, as_text=True)
        | bounds
        | {
            "values": 0 if getattr(parameter, "is_flag", False) else abs(parameter.nargs),
            "repeatable": parameter.multiple or parameter.nargs < 0,
        }
    )


def settings():
    """With the built-in plugins, each of which has a table even if it has no options."""
    return dict(_settings("", load_config()))


def _settings(prefix, table):
    for name, field in type(table).model_fields.items():
        value, alias = getattr(table, name), field.validation_alias
        for key in alias.choices if isinstance(alias, AliasChoices) else [alias or name]:
            if isinstance(value, BaseModel):
                yield from _settings(f"{prefix}{key}.", value)
            elif isinstance(value, dict) and any(isinstance(v, BaseModel) for v in value.values()):
                for plugin, options in value.items():
                    yield f"plugin {key}.{plugin}", {}
                    yield from _settings(f"{key}.{plugin}.", options)
            else:
                yield f"setting {prefix}{key}", _accepted(field.rebuild_annotation())


def _accepted(annotation, as_text=False):
    """On a command line a list is its items, and text takes numbers too."""
    schema = TypeAdapter(annotation).json_schema()
    forms = [form for form in schema.get("anyOf", [schema]) if form.get("type") != "null"]
    forms = [form.get("items", form) if as_text else form for form in forms]
    types = {form.get("type") for form in forms}
    types |= {None} if as_text and "string" in types else set()
    types |= {"integer"} if "number" in types else set()
    choices = [form.get("enum") or ([form["const"]] if "const" in form else []) for form in forms]
    return {
        "types": None if None in types else sorted(types),
        "choices": [choice for some in choices for choice in some] if all(choices) else None,
        "least": forms[0].get("minimum", forms[0].get("exclusiveMinimum")),
        "most": forms[0].get("maximum", forms[0].get("exclusiveMaximum")),
    }


def package():
    """From pyproject.toml, as the metadata of an editable installation can be out of date."""
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text("utf-8"))["project"]
    names = [
        *(f"extra {extra}" for extra in project["optional-dependencies"]),
        *(f"script {script}" for script in project["scripts"]),
    ]
    oldest = [int(part) for part in project["requires-python"].removeprefix(">=").split(".")]
    return {f"package {project['name']}": {"least": oldest}} | {name: {} for name in names}


if __name__ == "__main__":
    print(written(whole()), end="")
