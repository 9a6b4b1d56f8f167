"""A GeoPackage. Only plain tables are read: a view or a virtual table is a program, which could open other files."""

from __future__ import annotations

import re
import sqlite3
from contextlib import closing

from robustloc.errors import InputError
from robustloc.files.formats import gdal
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
            data = _keep_plain_tables(database, journal)
    except sqlite3.Error as error:
        raise InputError(f"cannot be opened as a GeoPackage, and may be damaged ({error})") from None
    return gdal.read_layers({".gpkg": data}, settings, journal)


def _keep_plain_tables(database: sqlite3.Connection, journal: Journal) -> bytes:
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
    offered = {name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")}
    layers = [(row, name, sql) for row, _, name, sql in entries if name in offered and name.lower() in tables]
    retyped = [(_retype_columns(database, name, sql), row) for row, name, sql in layers if (row, name) not in programs]
    database.execute("PRAGMA writable_schema = ON")
    database.executemany("UPDATE sqlite_master SET sql = ? WHERE rowid = ?", retyped)
    database.executemany("DELETE FROM sqlite_master WHERE rowid = ?", [(row,) for row, _ in programs])
    database.commit()
    if left_out := [quoted(name) for _, name in programs if name in offered]:
        if not {str(name).lower() for name in offered} & tables:
            raise InputError(f"the layer {listed(left_out)} is a view, which is not read; export it as a table")
        journal.note(f"Left out the layer {listed(left_out)}: a view is not read")
    return database.serialize()


def _retype_columns(database: sqlite3.Connection, table: str, sql: str) -> str:
    """A table's definition, in which each numeric column has a type that fits what it really holds.

    SQLite lets any column hold anything, and GDAL would read the text "1,500.5" as 1, or 2.5 among integers as 2.
    """
    columns = database.execute("SELECT name, upper(type) FROM pragma_table_info(?) WHERE NOT pk", [table]).fetchall()
    for name, declared in columns:
        if re.fullmatch(r"[A-Z]*INT(EGER)?|REAL|FLOAT|DOUBLE", declared):
            column, source = ('"' + text.replace('"', '""') + '"' for text in (name, table))
            held = {kind for (kind,) in database.execute(f"SELECT DISTINCT typeof({column}) FROM {source}")}
            if "text" in held or ("real" in held and "INT" in declared):
                definition = rf"""([(,]\s*["'`\[]?{re.escape(name)}["'`\]]?\s+)(?i:{declared})\b"""
                sql = re.sub(definition, r"\1TEXT" if "text" in held else r"\1REAL", sql)
    return sql
