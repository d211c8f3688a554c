"""Programs written against a release keep working: every line of `signatures.txt` stays true.

A new name, parameter or flag adds lines. `python tests/test_signatures.py > tests/signatures.txt` lists them.
"""

import inspect
from pathlib import Path
from types import ModuleType

import click

import sutura
from sutura.cli import _sutura


def parameters(name, function):
    try:
        signature = inspect.signature(function)
    except ValueError:  # an exception has none
        return
    for place, parameter in enumerate(signature.parameters.values()):
        kind = parameter.kind.description
        where = "" if parameter.kind in (parameter.KEYWORD_ONLY, parameter.VAR_KEYWORD) else f" {place}"
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        if parameter.name not in ("self", "_"):
            yield f"{name}({parameter.name}{default}) {kind}{where}"


def api(name, value):
    """Each public name with a line for each parameter, and each with whether it has a docstring."""
    is_described = not (callable(value) or isinstance(value, property)) or bool(inspect.getdoc(value))
    yield name, is_described
    if callable(value):
        yield from ((line, True) for line in parameters(name, value))
    if isinstance(value, ModuleType):
        inner = value.__all__
    elif isinstance(value, type):
        ours = [base for base in value.__mro__ if base.__module__.startswith("sutura")]
        inner = {field for base in ours for field in vars(base) if not field.startswith("_")}
    else:
        return
    for field in sorted(inner):
        yield from api(f"{name}.{field}", getattr(value, field))


def flags(name, command):
    yield name
    for place, parameter in enumerate(command.params):
        if isinstance(parameter, click.Argument):
            place = sum(isinstance(before, click.Argument) for before in command.params[:place])
            yield f"{name} argument {place}{'...' * (parameter.nargs < 0)}"
            continue
        has_default = isinstance(parameter.default, str | int | float) and not parameter.is_flag
        value = "" if parameter.is_flag else f" VALUE{f' = {parameter.default}' * has_default}"
        yield from (f"{name} {flag}{value}{' required' * parameter.required}" for flag in parameter.opts)
        yield from (f"{name} {parameter.opts[-1]} {one}" for one in getattr(parameter.type, "choices", ()))
    if isinstance(command, click.Group):
        context = click.Context(command)
        for inner in sorted(command.list_commands(context)):
            yield from flags(f"{name} {inner}", command.get_command(context, inner))


def lines():
    return [*(line for line, _ in api("sutura", sutura)), *flags("$ sutura", _sutura)]


def test_no_signature_changes_unnoticed():
    pinned, now = set((Path(__file__).parent / "signatures.txt").read_text().splitlines()), set(lines())
    assert not pinned - now, "these were promised"
    assert not now - pinned, "these become promises; add them to signatures.txt"


def test_every_public_name_has_a_docstring():
    assert [name for name, is_described in api("sutura", sutura) if not is_described] == []


if __name__ == "__main__":
    print(*lines(), sep="\n")
