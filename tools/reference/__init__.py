"""The generated pages: the `page()` of each module here is the file of its name in docs/reference/."""

import pkgutil
from importlib import import_module

from tests.support.requirements import ROOT

NAMES = [module.name for module in pkgutil.iter_modules(__path__) if not module.name.startswith("_")]


def path_of(name):
    return ROOT / "docs" / "reference" / f"{name.replace('_', '-')}.md"


def text_of(name):
    page = import_module(f"{__name__}.{name}").page()
    return f"<!-- Written by `make docs` from tools/reference/{name}.py. -->\n{page.strip()}\n"


def table(headings, rows):
    def line(cells):
        return "| " + " | ".join(str(cell).replace("|", r"\|") for cell in cells) + " |"

    return "\n".join([line(headings), "|" + "---|" * len(headings), *map(line, rows)])
