import json

import msgspec.inspect

from comarc_server.settings.database import DatabaseSettings
from comarc_server.settings.file import Settings
from comarc_server.settings.oai import OaiSettings
from comarc_server.settings.opensearch import OpenSearchSettings
from comarc_server.settings.server import ServerSettings
from comarc_server.settings.targets import TargetSettings
from tools.reference import table


def fields_of(shape):
    """Each key with its type, its default as TOML, and its description."""
    for field in msgspec.inspect.type_info(shape).fields:
        described = isinstance(field.type, msgspec.inspect.Metadata)
        kind = field.type.type if described else field.type
        meaning = field.type.extra_json_schema["description"] if described else ""
        if isinstance(kind, msgspec.inspect.LiteralType):
            meaning += f": {', '.join(f'`{value}`' for value in kind.values)}"
        default = msgspec.to_builtins(getattr(shape(), field.name))
        yield field.name, kind, f"`{json.dumps(default, ensure_ascii=False)}`", meaning


def sections(name, shape):
    fields = list(fields_of(shape))
    inner = {key: kind.cls for key, kind, *_ in fields if isinstance(kind, msgspec.inspect.StructType)}
    rows = [(f"`{key}`", default, meaning) for key, _, default, meaning in fields if key not in inner]
    yield f"## [{name}]\n\n{table(['Key', 'Default', 'Meaning'], rows)}"
    for key, cls in inner.items():
        yield from sections(f"{name}.{key}", cls)


def page():
    shapes = {
        "server": ServerSettings,
        "database": DatabaseSettings,
        "oai": OaiSettings,
        "opensearch": OpenSearchSettings,
        "targets.NAME": TargetSettings,
    }
    tables = "\n\n".join(section for name, shape in shapes.items() for section in sections(name, shape))
    return f"""
# Settings

One TOML file, named with `--config` or `COMARC_CONFIG`. Every key is optional; an unknown one stops start-up,
with the nearest right name. Options on the command line win over the file.
[example-settings.toml](../../config/example-settings.toml) is one to start from.

`data`, before any table, is the catalogue's folder: `./{Settings().data}` unless set. It and the keys that
end in `_file` are relative to the settings file.

`[database]` holds what all databases have in common. `[databases.NAME]` takes the same keys, and holds only
that database's differences. `[limits]` has [its own page](limits.md).

{tables}
"""
