"""The names and numbers by which a client reaches a database's indexes, sort keys and facets."""

from typing import NamedTuple

import msgspec

from comarc_server.errors import did_you_mean
from comarc_server.indexing.table import IndexTable, phrase_index
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.query.tree import RELEVANCE, SortKey
from comarc_server.rules import Table, read_rules
from comarc_server.settings.database import DatabaseSettings
from comarc_server.settings.file import SettingsError, convert_table

OWN_CONTEXT_SET = "cobiss"


class AccessPoint(Table, frozen=True):
    """The indexes that some Bib-1 use attributes and CQL names reach."""

    indexes: tuple[str, ...]
    also: tuple[str, ...] = ()
    in_ranges: tuple[str, ...] = ()
    use: tuple[int, ...] = ()
    cql: tuple[str, ...] = ()
    sort: str | None = None


class _AccessPointFile(Table, frozen=True):
    """The shape of a kind's access-points.toml."""

    suggested_prefixes: str
    suggested_names: str
    context_sets: dict[str, tuple[str, ...]]
    access_points: dict[str, AccessPoint]


class Target(NamedTuple):
    """The indexes that a name stands for, by their codes."""

    codes: tuple[str, ...]
    is_prefix: bool = False
    """Named as a COBISS prefix, and so matched as a whole phrase unless words are asked for."""
    also: tuple[str, ...] = ()
    """These are searched too, but are in no scan or range."""
    in_ranges: tuple[str, ...] = ()


KEYWORDS = Target(("KW",))


class Vocabulary:
    """The indexes, sort keys and facets that one asker may name.

    To the public, a staff index does not exist.
    """

    def __init__(self, table: IndexTable, settings: DatabaseSettings, *, staff: bool) -> None:
        shipped = read_rules(f"{table.folder}/access-points", _AccessPointFile)
        self.roles = table.roles
        self.id_prefix = settings.id_prefix
        self.sort_names = (*table.sort_keys, RELEVANCE)
        self.suggested_prefixes = shipped.suggested_prefixes
        self._suggested_names = shipped.suggested_names
        self.words = {code: index for code, index in table.words.items() if staff or not index.staff}
        self.phrases = {code: index for code, index in table.phrases.items() if staff or not index.staff}
        self.by_word = {
            code for code, index in self.phrases.items() if any(one.rule == "words" for one in index.sources)
        }
        self.limits = table.limits if table.roles.limit in self.phrases else []
        self.facets = {name: index for name, index in table.facets.items() if index[:-1] in self.phrases}
        self.context_sets = shipped.context_sets
        """Each CQL prefix with its identifiers, the current one first."""
        self.access_points: dict[str, AccessPoint] = {}
        for name, point in _access_points(shipped, table, settings).items():
            codes, also, in_ranges = map(self._keep_known, (point.indexes, point.also, point.in_ranges))
            if codes:
                known = msgspec.structs.replace(point, indexes=codes, also=also, in_ranges=in_ranges)
                self.access_points[name] = known

        self._targets: dict[str, Target] = {}
        self._sorts = {name: name for name in self.sort_names}
        self._spellings = [*self.phrases, *self.words]
        self._name_prefixes()
        self._name_access_points()

    def knows(self, name: str) -> bool:
        return name.lower() in self._targets

    def target(self, name: str | int) -> Target:
        """Find indexes by Bib-1 use, CQL name or COBISS code."""
        if target := self._targets.get(str(name).lower()):
            return target
        if isinstance(name, int):
            uses = sorted(use for point in self.access_points.values() for use in point.use)
            advice = f"use one of {', '.join(map(str, uses))}, or a COBISS prefix by name"
            raise Refusal(Problem.INDEX, f"use attribute {name} is not supported; {advice}", name)
        hint = did_you_mean(name, self._spellings) or f"; try {self._suggested_names}"
        raise Refusal(Problem.INDEX, f"there is no index {name[:100]}{hint}", name)

    def sort_key(self, name: str | int, *, descending: bool | None = None) -> SortKey:
        """Find a sort key by its own name, Bib-1 use, CQL name or prefix. Relevance descends by default."""
        found = self._sorts.get(str(name).lower())
        if not found:
            raise Refusal(Problem.SORT_KEY, f"cannot sort by {name}; use {', '.join(self.sort_names)}", name)
        return SortKey(found, found == RELEVANCE if descending is None else descending)

    def sort_keys(self, text: str) -> tuple[SortKey, ...]:
        """Read sort keys that are separated by commas. A minus before one makes it descend."""
        names = text.replace(",", " ").split()
        return tuple(self.sort_key(name.lstrip("-"), descending=name[0] == "-" or None) for name in names)

    def has_facet(self, name: str | int) -> bool:
        return self._find_facet(str(name).lower()) is not None

    def facet(self, name: str | int) -> str:
        """Find the phrase index to count, by the facet's own name, Bib-1 use, CQL name or prefix."""
        if not (index := self._find_facet(str(name).lower())):
            raise Refusal(Problem.FACET, f"there is no facet {name}; use {', '.join(self.facets)}", name)
        return index

    def _find_facet(self, name: str) -> str | None:
        if name in self.facets or not (target := self._targets.get(name)):
            return self.facets.get(name)
        if (index := phrase_index(target.codes[0])) in self.facets.values():
            return index
        # A facet may count a wider index than the first of the access point that has its name.
        names = (known for known, point in self.access_points.items() if target.codes[0] in point.indexes)
        return next((self.facets[known] for known in names if known in self.facets), None)

    def _keep_known(self, codes: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(code for code in codes if code in self.words or code in self.phrases)

    def _name_prefixes(self) -> None:
        for code, index in (self.words | self.phrases).items():
            target = Target((code,), is_prefix=code in self.phrases)
            self._targets[code.lower()] = self._targets[f"{OWN_CONTEXT_SET}.{code.lower()}"] = target
            if index.use and self._targets.setdefault(str(index.use), target) != target:
                raise SettingsError(
                    f"indexes {code} and {self.target(index.use).codes[0]} have use {index.use}"
                )

    def _name_access_points(self) -> None:
        for name, point in self.access_points.items():
            self._spellings += point.cql
            # `title` and `isbn` need no context set, and reach the same indexes as with it.
            names = [name, *map(str, point.use), *point.cql, *(cql.rpartition(".")[2] for cql in point.cql)]
            for known in map(str.lower, names):
                if known.upper() not in self.phrases or self.phrases[known.upper()].ours:
                    self._targets[known] = Target(point.indexes, False, point.also, point.in_ranges)
            if point.sort:
                code = point.indexes[0]
                names += [
                    code,
                    f"{OWN_CONTEXT_SET}.{code}",
                    str(self.phrases[code].use) if code in self.phrases else code,
                ]
                self._sorts |= dict.fromkeys(map(str.lower, names), point.sort)


def _access_points(
    shipped: _AccessPointFile, table: IndexTable, settings: DatabaseSettings
) -> dict[str, AccessPoint]:
    points = dict(shipped.access_points)
    for name, change in settings.access_points.items():
        # A site's own come last, so that they may take over a number or a name.
        before = msgspec.to_builtins(points.pop(name, {}))
        if "indexes" in change:  # A site that names the indexes means those alone.
            before |= {"also": (), "in_ranges": ()}
        points[name] = convert_table(before | change, AccessPoint, f"access_points.{name}.")
        if points[name].sort not in (None, *table.sort_keys, RELEVANCE):
            raise SettingsError(f"access_points.{name}.sort: is one of {', '.join(table.sort_keys)}")
        for code in points[name].indexes + points[name].also + points[name].in_ranges:
            if code not in (known := table.words | table.phrases):
                raise SettingsError(
                    f"access_points.{name}: there is no index {code}{did_you_mean(code, known)}"
                )
    return points
