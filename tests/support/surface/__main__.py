"""Prints the surface as tests/released_surface.toml holds it: `python -m tests.support.surface`."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from . import group_by_subject
from .declared import list_api, list_commands, list_settings
from .served import observe_server

with TemporaryDirectory() as folder:
    served = observe_server(Path(folder))
sections = {"commands": list_commands(), "settings": list_settings(), "api": list_api(), **served}
for section, pairs in sections.items():
    print(f"\n[{section}]")
    for subject, facts in group_by_subject(pairs).items():
        print(f"{json.dumps(subject)} = {json.dumps(facts)}")
