"""One run of a program: its options as the engine takes them, and its rows as the caller expects them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa

from ._errors import ArgumentError
from ._frames import Frame, choose_kind, from_arrow, is_column, is_table, to_frame
from ._keywords import as_options, keyword_of, names_in, plain
from ._listed import ROW, Listed
from ._objects import is_integer
from ._options import STARTS
from ._origins import INTEGER, Origin, depth_of, is_text, item_type
from ._scratch import Scratch
from ._source import Source
from ._types import Table, TableKind

KEYS = ("id", "source", "target")
#: The other columns of built-in programs that hold ids. With `list`, all the text of `match` does.
ID_COLUMNS = {
    "cdlp": ("label",),
    "circles": ("member",),
    "ppr": ("candidate",),
    "subgraphs": ("vertices",),
    "suggest": ("candidate", "via"),
    "wcc": ("component",),
}
FEW_ROOTS = 100


@dataclass
class Rows:
    table: pa.Table
    #: The row of the table of roots or pairs that each belongs to.
    listed_rows: pa.Array | None = None
    dtypes: dict[str, Any] = field(default_factory=dict)


class Call:
    def __init__(self, program: Any, keywords: Mapping[str, Any], query: Any, source: Source) -> None:
        """`query` is the content of the query that the keywords override."""
        self.program = plain(program) if not callable(program) else None
        if not isinstance(self.program, str | list):
            raise ArgumentError(
                "A program is a built-in one's name, the path of a .ts or .js file, or a list of those."
            )
        self.keywords = dict(keywords)
        self._source = source
        self._programs = names_in(self.program)
        stated = {keyword_of(key): value for key, value in query.items()} if isinstance(query, Mapping) else {}
        if any(key in keywords for key in (*STARTS, "root")):
            stated = {key: value for key, value in stated.items() if key not in STARTS}
        #: The keys of the query, wherever they were given.
        self.settings = {key: value for key, value in {**stated, **keywords}.items() if value is not None}
        self.carried = names_in(self.settings.get("carry"))
        self.listed = self._find_table()
        given = self.settings.get("given")
        self._given = to_frame(given, "given") if is_table(given) else None
        if self._given:
            self.keywords["given"] = self._given.table
        self._spell_objects()
        self._ids = self._id_origin()

    @property
    def is_small(self) -> bool:
        roots = self.keywords.get("given", self.keywords.get("root", self.keywords.get("roots")))
        if isinstance(roots, list | tuple | pa.Table):
            return len(roots) <= FEW_ROOTS
        return "root" in self.keywords or (self.listed is not None and len(self.listed) <= FEW_ROOTS)

    @property
    def is_in_order(self) -> bool:
        """Whether the engine's rows can be handed on as they come."""
        return self.listed is None or self.listed.is_in_order

    def options(self, scratch: Scratch | None, order: pa.Array | None = None) -> dict[str, Any]:
        keywords = dict(self.keywords)
        if self.listed is not None and scratch:
            keywords[self.listed.name] = {"file": scratch.write(self.listed.to_send(order), self.listed.name)}
            keywords["carry"] = [*self.carried, ROW]
            if self._own_limit is not None:
                del keywords["limit"]
        if isinstance(query := keywords.get("query"), Mapping):
            keywords["query"] = {key: each for key, each in query.items() if not (is_table(each) or is_column(each))}
        return as_options(keywords)

    def arrange(self, table: pa.Table) -> tuple[pa.Array | None, pa.Array | None]:
        """Which of the engine's rows to give, or None for all as they are, and the listed table's row for each."""
        if self.listed is None or ROW not in table.column_names:
            return None, None
        picks, rows = self.listed.arrange(table[ROW], is_sorted="sort" in self.keywords)
        return (picks, rows) if picks is None else (picks[: self._own_limit], rows[: self._own_limit])

    def rows(self, table: pa.Table) -> Rows:
        picks, listed_rows = self.arrange(table)
        return self.typed(table if picks is None else table.take(picks), listed_rows)

    def typed(self, table: pa.Table, listed_rows: pa.Array | None) -> Rows:
        columns, dtypes = {}, {}
        for name, column in zip(table.column_names, table.columns, strict=True):
            if name == ROW:
                continue
            columns[name] = column
            if self.listed is not None and listed_rows is not None and name in self.listed.copied:
                columns[name] = self.listed.frame.table[name].take(listed_rows)
                dtypes[name] = self.listed.frame.dtypes.get(name)
                continue
            for origin in self._origins(name, column.type):
                if (restored := origin.restore(column)) is not None:
                    columns[name] = restored
                    dtypes[name] = origin.dtype if restored.type == origin.type else None
                    break
        return Rows(pa.table(columns), listed_rows, {name: each for name, each in dtypes.items() if each is not None})

    def kind(self, wanted: TableKind | None) -> TableKind:
        frame = self._asked
        return choose_kind(wanted, frame.kind if frame else None, self._source.kind)

    def to_table(self, rows: Rows, kind: TableKind) -> Table:
        result = from_arrow(rows.table, kind, rows.dtypes)
        if kind != "pandas":
            return result
        for each in rows.table.schema if self._source.objects else ():
            if self._holds_ids(each.name, each.type):
                result[each.name] = [self.objects_of(value) for value in rows.table[each.name].to_pylist()]
        index = self._asked.index if self._asked else None
        if index is not None and rows.listed_rows is not None:
            result.index = index.take(rows.listed_rows.to_numpy())
        elif index is not None and self._given and len(index) == len(result) and "sort" not in self.keywords:
            result.index = index
        return result

    def objects_of(self, value: Any) -> Any:
        """The vertex that an id stands for, or those of a list."""
        objects = self._source.objects
        if not objects:
            return value
        return [objects.get(each, each) for each in value] if isinstance(value, list) else objects.get(value, value)

    @property
    def _asked(self) -> Frame | None:
        return self._given if self.listed is None else self.listed.frame

    @property
    def _own_limit(self) -> int | None:
        """The first rows in the table's order are not the engine's first. A bad limit is left for it to refuse."""
        limit = self.keywords.get("limit", -1)
        return (
            int(limit)
            if is_integer(limit) and limit > 0 and not self.is_in_order and "sort" not in self.keywords
            else None
        )

    def _find_table(self) -> Listed | None:
        for name in ("roots", "pairs"):
            value = self.settings.get(name)
            if is_table(value) or is_column(value):
                return Listed(value, name, self.carried, plain(self.settings.get("before")))
        return None

    def _spell_objects(self) -> None:
        if not self._source.objects:
            return
        keywords = self.keywords
        if "root" in keywords:
            keywords["root"] = list(map(str, root if isinstance(root := keywords["root"], list) else [root]))
        if self.listed is None and _is_collection(keywords.get("roots")):
            keywords["roots"] = list(map(str, keywords["roots"]))
        if self.listed is None and _is_collection(keywords.get("pairs")):
            keywords["pairs"] = [list(map(str, pair)) for pair in keywords["pairs"]]

    def _id_origin(self) -> Origin | None:
        """The graph's tables say what its ids are. For text files and stores, the ids that the caller names do."""
        if "group_by" in self.settings:
            return None
        if known := self._source.ids.get(None) or self._source.ids.get(str(self.settings.get("for_"))):
            return known
        if self.listed is not None and self.listed.ids and pa.types.is_integer(self.listed.ids.value_type):
            return self.listed.ids
        named: Any = next((self.keywords[key] for key in ("root", "roots", "pairs") if key in self.keywords), None)
        while (
            self.listed is None
            and _is_collection(named)
            and hasattr(named, "__len__")
            and getattr(named, "ndim", 1) > 0
        ):
            named = next(iter(named), None)
        return INTEGER if is_integer(named) or self._source.keywords.get("ids") == "number" else None

    def _holds_ids(self, name: str, kind: pa.DataType) -> bool:
        if name in KEYS:
            return name == "id" or "pairs" in self.settings or "events" in self.settings
        if self._carried_as(name) or not is_text(item_type(kind)):
            return False
        spellings = (name, name.rpartition(".")[2], name.removeprefix("source_"), name.removeprefix("target_"))
        return any(each == "match" or set(spellings) & set(ID_COLUMNS.get(each, ())) for each in self._programs)

    def _carried_as(self, name: str) -> str | None:
        spellings = (name, name.removeprefix("source_"), name.removeprefix("target_"))
        return next((each for each in spellings if each in self.carried), None)

    def _origins(self, name: str, kind: pa.DataType) -> list[Origin]:
        """The types that a column of the output may have had, likeliest first."""
        if name == "id" and "group_by" in self.settings:
            return self._attribute(str(self.settings["group_by"]))
        if self._holds_ids(name, kind):
            return [self._ids] if self._ids else []
        is_date = pa.types.is_timestamp(item_type(kind))
        attribute = self._carried_as(name)
        if (
            attribute is None
            and "subgraphs" in self._programs
            and depth_of(kind)
            and name not in ("hops", "edges", "labels")
        ):
            attribute = name if name in self._source.columns else name.removeprefix("vertex_").removeprefix("edge_")
        if attribute is None and (
            is_date or name in (plain(self.settings.get("before")), self.settings.get("time", "time"))
        ):
            attribute = name
        origins = self._attribute(attribute) if attribute else []
        if not is_date:
            return origins
        # Any other date gets the graph's zone, if it has just one.
        dates = [each for every in self._source.columns.values() for each in every if pa.types.is_timestamp(each.type)]
        zoned = dates[:1] if len({each.type.tz for each in dates}) == 1 else []
        return [each for each in origins + zoned if pa.types.is_temporal(item_type(each.value_type))]

    def _attribute(self, name: str) -> list[Origin]:
        asked = self._asked
        own = [Origin.of(asked, name)] if asked and name in asked.table.column_names else []
        return own + self._source.columns.get(name, [])


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | os.PathLike)
