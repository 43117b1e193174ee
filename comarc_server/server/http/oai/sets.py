"""The sets of a repository: those of its facets, and those that its settings name."""

from collections import defaultdict

from comarc_server.catalogue.harvesting import Harvest, Item
from comarc_server.indexing.folding import fold_code
from comarc_server.indexing.masks import ANY, is_masked
from comarc_server.query.tree import Query, Term, any_of
from comarc_server.server.http.oai.config import oai_config
from protocol.oai.names import read_set_name, write_set_name

_LIBRARY = "library"


class Sets:
    """The sets of one database, for one request. A set includes those beneath it."""

    def __init__(self, harvest: Harvest) -> None:
        self._harvest, self._database = harvest, harvest.database
        facets = self._database.translator().vocabulary.facets
        groups = oai_config().sets[self._database.kind]
        self._groups = {name: group for name, group in groups.items() if group.facet in facets}
        self._indexes = {name: facets[group.facet] for name, group in self._groups.items()}

    def __bool__(self) -> bool:
        return bool(self._groups or self._database.set_queries)

    def list_names(self) -> dict[str, str]:
        """List each setSpec with its name. A set comes before those beneath it."""
        settings, names = self._database.settings, {}
        for group, index in self._indexes.items():
            names[group] = self._groups[group].title
            for key in self._harvest.list_keys(index):
                name = settings.name_library(key) if group == _LIBRARY else key.capitalize()
                names[f"{group}:{write_set_name(key)}"] = name
        for spec, own in settings.oai_sets.items():
            parts = spec.split(":")
            for depth in range(1, len(parts)):
                names.setdefault(":".join(parts[:depth]), parts[depth - 1])
            names[spec] = own.title or parts[-1]
        return names

    def find_query(self, spec: str) -> Query | None:
        """Return what finds the records of a set, or None if there is no such set."""
        named = self._database.set_queries.items()
        queries = [query for name, query in named if f"{name}:".startswith(f"{spec}:")]
        group, _, name = spec.partition(":")
        key = fold_code(read_set_name(name))
        if group in self._indexes and ":" not in name and not is_masked(key) and (key or not name):
            queries.append(Term(self._indexes[group], key or ANY))
        return any_of(queries) if queries else None

    def list_specs(self, items: list[Item]) -> dict[int, list[str]]:
        """List the sets that each of the items is in, by its running number."""
        members = {
            f"{group}:{write_set_name(key)}": numbers
            for group, index in self._indexes.items()
            for key, numbers in self._harvest.group_by(index, items).items()
        }
        members |= {
            name: self._harvest.find_members(query, items)
            for name, query in self._database.set_queries.items()
        }
        specs = defaultdict(list)
        for spec, numbers in members.items():
            for number in numbers:
                specs[number].append(spec)
        return specs
