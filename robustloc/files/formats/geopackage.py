"""A GeoPackage. Only plain tables are read: a view or a virtual table is a program, which could open other files."""

from __future__ import annotations

import re
import sqlite3
from contextlib import closing

from robustloc.errors import InputError
from robustloc.files.formats import layers
from robustloc.files.messages import Journal, listed, quoted
from robustloc.files.settings import Settings
from robustloc.files.sources import Content
from robustloc.files.tables.grid import Grid

_INDEX = re.compile(r'CREATE VIRTUAL TABLE (?:"[^"]+"|\w+) USING (?:rtree|fts\d) ?\([^()]*\)', re.IGNORECASE)


def recognises(content: Content) -> bool:
    return content.data.startswith(b"SQLite format 3\0")


def parse(content: Content, settings: Settings, journal: Journal) -> Grid:
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            # Two bytes of the header turn off the write-ahead log, which a database in memory cannot have.
            database.deserialize(content.data[:18] + b"\1\1" + content.data[20:])
            data = _plain_tables(database, journal)
    except sqlite3.Error as error:
        raise InputError(f"cannot be opened as a GeoPackage, and may be damaged ({error})") from None
    return layers.read({".gpkg": data}, settings, journal)


def _plain_tables(database: sqlite3.Connection, journal: Journal) -> bytes:
    """The database without its views, triggers and virtual tables, other than spatial indexes."""
    entries = database.execute("SELECT rowid, type, name, sql FROM sqlite_master WHERE sql IS NOT NULL").fetchall()
    tables = {str(name).lower() for _, _, name, sql in entries if re.match(r"CREATE TABLE ", str(sql), re.IGNORECASE)}
    if "gpkg_contents" not in tables:
        raise InputError("this is a database but not a GeoPackage; export its table as CSV")
    programs = [
        (row, str(name))
        for row, _, name, sql in entries
        if not re.match(r"CREATE (TABLE|INDEX|UNIQUE INDEX) ", str(sql), re.IGNORECASE) and not _INDEX.fullmatch(sql)
    ]
    database.execute("PRAGMA writable_schema = ON")
    database.executemany("DELETE FROM sqlite_master WHERE rowid = ?", [(row,) for row, _ in programs])
    database.commit()
    offered = {name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")}
    if left_out := [quoted(name) for _, name in programs if name in offered]:
        if not {str(name).lower() for name in offered} & tables:
            raise InputError(f"the layer {listed(left_out)} is a view, which is not read; export it as a table")
        journal.note(f"Left out the layer {listed(left_out)}: a view is not read")
    return database.serialize()
