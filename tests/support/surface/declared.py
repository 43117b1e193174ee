"""The part of the surface that the code declares: commands, settings and the Python API."""

import dataclasses
import inspect
import json

import click
import msgspec.inspect

from comarc_server import api
from comarc_server.cli.main import main
from comarc_server.settings.file import Settings


def list_commands(command=main, name="comarc-server", parent=None):
    context = click.Context(command, parent, **command.context_settings)
    yield name, "command"
    # Click caches the help option with the names of whichever context asked first.
    parameters = [*command.params, click.Option(context.help_option_names, is_flag=True)]
    arguments = [each for each in parameters if isinstance(each, click.Argument)]
    for number, argument in enumerate(arguments, 1):
        yield from ((f"{name}, argument {number}", fact) for fact in _describe_parameter(argument))
    for option in (each for each in parameters if isinstance(each, click.Option)):
        for spelling in (*option.opts, *option.secondary_opts):
            yield from ((f"{name} {spelling}", fact) for fact in _describe_parameter(option))
    if isinstance(command, click.Group):
        for child in command.list_commands(context):
            child_name = f"{name} {child}" if parent else child
            yield from list_commands(command.get_command(context, child), child_name, context)


def _describe_parameter(parameter):
    info = parameter.to_info_dict()
    kind = "choice" if isinstance(parameter.type, click.Choice) else info["type"]["param_type"]
    yield "flag" if info.get("is_flag") else kind.removesuffix("Range").lower()
    if not parameter.required:
        yield "optional"
    if parameter.multiple or parameter.nargs == -1:
        yield "several"
    if info["type"].get("allow_dash"):
        yield "takes -"
    if isinstance(info["default"], str | int) and not info.get("is_flag"):
        yield f"default {info['default']!r}"
    for choice in info["type"].get("choices", ()):
        yield f"choice {choice}"
    if info["type"].get("case_sensitive") is False:
        yield "ignores case"
    variables = [parameter.envvar] if isinstance(parameter.envvar, str) else parameter.envvar or ()
    yield from (f"variable {variable}" for variable in variables)


def list_settings(table=Settings, prefix=""):
    for field in msgspec.inspect.type_info(table).fields:
        key, kind = prefix + field.encode_name, _strip_metadata(field.type)
        if isinstance(kind, msgspec.inspect.StructType):
            yield from list_settings(kind.cls, f"{key}.")
            continue
        yield from ((key, name) for name in _name_types(kind))
        default = msgspec.to_builtins(getattr(table(), field.name))
        yield key, f"default {default!r}" if isinstance(default, str) else f"default {json.dumps(default)}"


def _strip_metadata(kind):
    return kind.type if isinstance(kind, msgspec.inspect.Metadata) else kind


def _name_types(kind):
    """Name each type of value that a setting takes."""
    match kind := _strip_metadata(kind):
        case msgspec.inspect.LiteralType():
            return [f"choice {value}" for value in kind.values]
        case msgspec.inspect.UnionType():
            return [name for member in kind.types for name in _name_types(member)]
        case msgspec.inspect.CollectionType():
            return [f"list of {name}" for name in _name_types(kind.item_type)]
        case msgspec.inspect.DictType():
            return [f"table of {name}" for name in _name_types(kind.value_type)]
        case msgspec.inspect.StructType():
            return ["tables like [database]" if kind.cls is type(Settings().database) else "tables"]
    return [type(kind).__name__.removesuffix("Type").lower()]


def list_api():
    for name in api.__all__:
        value = getattr(api, name)
        if inspect.isclass(value):
            yield from _describe_class(name, value)
        elif callable(value):
            yield from ((name, fact) for fact in _describe_function(value))


def _describe_class(name, cls):
    yield name, "exception" if issubclass(cls, Exception) else "class"
    if dataclasses.is_dataclass(cls):
        for number, field in enumerate(dataclasses.fields(cls), 1):
            yield name, f"field {number} {field.name}: {field.type}"
    for member, value in inspect.getmembers(cls):
        if member.startswith("_") and member not in ("__enter__", "__exit__", "__iter__", "__len__"):
            continue
        if isinstance(value, property):
            yield f"{name}.{member}", "property"
        elif inspect.isfunction(value):
            yield from ((f"{name}.{member}", fact) for fact in _describe_function(value))


def _describe_function(function):
    signature = inspect.signature(function)
    parameters = [each for each in signature.parameters.values() if each.name != "self"]
    required = []
    for number, parameter in enumerate(parameters, 1):
        if parameter.kind is parameter.VAR_POSITIONAL:
            yield f"any number of arguments from {number}"
            continue
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"argument {number} {parameter.name}"
        if parameter.default is not parameter.empty:
            yield f"{parameter.name}={parameter.default!r}"
        elif parameter.kind is not parameter.VAR_KEYWORD:
            required.append(parameter.name)
    yield f"requires {', '.join(required) or 'nothing'}"
    yield f"returns {signature.return_annotation}"
