"""The assertions of a data set in a SQLite file, from which each worker takes what it needs.

A store cannot serve for this: it has no index on the terms inside a triple term.
"""

import json
import sqlite3
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from pyoxigraph import Literal

from rdfprob.model.terms import CLASS, SAME, THING, Atom, Predicate, n_triples
from rdfprob.model.values import canonical

_ENDS = ("subject", "object")
_LISTED = "(SELECT value FROM json_each(?))"


class Fact(NamedTuple):
    """An assertion, as text. A class has the empty object."""

    relation: str
    subject: str
    object: str


# The number of a row, its relation, its subject and its object.
Edge = tuple[int, str, str, str]


def text_of(term: object) -> str:
    """The same for two terms just if the reasoner takes them for one."""
    return str(canonical(term)) if type(term) is Literal else n_triples(term)


def is_literal(text: str) -> bool:
    return text[:1] == '"'


def is_node(text: str) -> bool:
    return not text.startswith(('"', "<<"))


def relation_of(predicate: Predicate) -> str:
    return f"a <{predicate.name}>" if predicate.kind == CLASS else f"<{predicate.name}>"


NAMES, _SAME = relation_of(THING), relation_of(SAME)


def fact(relation: str, subject: str, target: str = "") -> Fact:
    """An equality has no direction."""
    swapped = relation == _SAME and target < subject and is_node(target)
    return Fact(relation, target, subject) if swapped else Fact(relation, subject, target)


def fact_of(atom: Atom) -> Fact:
    return fact(relation_of(atom.predicate), *map(text_of, atom.args))


class FactFile:
    """A row has a fact and some N-Quads that state or annotate it. A fact may have several rows."""

    def __init__(self, path: Path, new: bool = False) -> None:
        # An immutable file needs no locks, which network file systems get wrong.
        mode = "mode=rwc" if new else "immutable=1"
        self.sql = sqlite3.connect(f"{path.absolute().as_uri()}?{mode}", uri=True)
        if new:
            self.sql.executescript(
                """PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -32000;
                CREATE TABLE facts (relation, subject, object, quads);
                CREATE TABLE names (name PRIMARY KEY, mentions) WITHOUT ROWID;"""
            )

    def close(self) -> None:
        self.sql.close()

    def add(self, rows: Iterable[tuple[str, str, str, str]]) -> None:
        self.sql.executemany("INSERT INTO facts VALUES (?, ?, ?, ?)", rows)

    def index(self) -> None:
        self.sql.executescript(
            """CREATE INDEX by_subject ON facts (subject, relation, object);
            CREATE INDEX by_object ON facts (object, relation, subject) WHERE object > '';
            CREATE INDEX by_relation ON facts (relation);"""
        )

    def take(self, facts: Iterable[Fact]) -> list[str]:
        """The quads of some facts. Each fact stays in the file, or comes into it, without quads."""
        where, quads = "WHERE subject = ?2 AND relation = ?1 AND object = ?3", []
        for found in facts:
            rows = self.sql.execute(f"SELECT quads FROM facts INDEXED BY by_subject {where}", found)
            quads += [text for (text,) in rows]
            self.sql.execute(f"DELETE FROM facts INDEXED BY by_subject {where}", found)
            self.add([(*found, "")])
        return quads

    def finish(self, names: Iterable[str]) -> None:
        """List the individuals: those of the facts, and some more."""
        self.sql.executescript(
            """INSERT INTO names SELECT subject, count(*) FROM facts GROUP BY subject;
            INSERT INTO names SELECT object, count(*) FROM facts WHERE object > '' GROUP BY object
                HAVING substr(object, 1, 1) != '"'
                ON CONFLICT DO UPDATE SET mentions = mentions + excluded.mentions;"""
        )
        self.sql.executemany("INSERT OR IGNORE INTO names VALUES (?, 1)", zip(names))
        self.sql.commit()

    def sizes(self) -> tuple[int, int]:
        """The number of rows, and how often they mention an individual."""
        query = "SELECT (SELECT count(*) FROM facts), (SELECT total(mentions) FROM names)"
        rows, mentions = self.sql.execute(query).fetchone()
        return rows, int(mentions)

    def mentions(self) -> Iterator[tuple[str, int]]:
        return self.sql.execute("SELECT name, mentions FROM names ORDER BY name")

    def names(self, start: str = "", end: str = "~") -> list[str]:
        query = "SELECT name FROM names WHERE name >= ? AND name < ?"
        return [name for (name,) in self.sql.execute(query, (start, end))]

    def edges(self, place: int, terms: Iterable[str], relations: Iterable[str]) -> Iterator[Edge]:
        """The facts of the relations that have one of the terms at a place."""
        end = _ENDS[place]
        return self.sql.execute(
            f"SELECT rowid, relation, subject, object FROM facts INDEXED BY by_{end} "
            f"WHERE {end} > '' AND {end} IN {_LISTED} AND +relation IN {_LISTED}",
            (_listed(terms), _listed(relations)),
        )

    def all_edges(self, relation: str) -> Iterator[Edge]:
        query = "SELECT rowid, relation, subject, object FROM facts WHERE relation = ?"
        return self.sql.execute(query, (relation,))

    def quads(self, rows: Collection[int] | None) -> Iterator[str]:
        """Those of some rows, or of all."""
        if rows is None:
            found = self.sql.execute("SELECT quads FROM facts")
        else:
            query = f"SELECT quads FROM facts WHERE rowid IN {_LISTED}"
            found = self.sql.execute(query, (_listed(rows),))
        return (text for (text,) in found)


def _listed(values: Iterable[object]) -> str:
    return json.dumps(list(values), ensure_ascii=False)
