"""Reads the tool's tables back as pandas objects."""
from __future__ import annotations

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

import pandas

ROW = "frame_row"


def read_table(path: Path, with_geometry: bool) -> Any:
    """Reads a GeoPackage. Unlike CSV it keeps the types of columns, and holds every text as it was given."""
    with closing(sqlite3.connect(path)) as database:
        name, geometry, system = database.execute("SELECT table_name, column_name, srs_id FROM gpkg_geometry_columns").fetchone()
        types = dict(database.execute("SELECT name, type FROM pragma_table_info(?) WHERE NOT pk", [name]))
        table = pandas.read_sql('SELECT * FROM "{}" ORDER BY rowid'.format(name.replace('"', '""')), database)
    table = table[[column for column in types if column != geometry]].copy()
    for column in table:
        if types[column] == "DATETIME":
            table[column] = pandas.to_datetime(table[column].map(pandas.Timestamp, na_action="ignore"), utc=True)
        elif types[column] == "DOUBLE":
            table[column] = table[column].astype(float)
    if not with_geometry:
        return table

    import geopandas

    # GeoPackage's systems -1 and 0 both mean that there is none.
    layer = geopandas.read_file(path)
    return geopandas.GeoDataFrame(table, geometry=list(layer.geometry), crs=layer.crs if system > 0 else None)


def numbered(targets: Any) -> Any:
    """A table of targets with its row numbers as the last column, so that all that follows it in the tool's table is a result."""
    return targets.drop(columns=ROW, errors="ignore").assign(**{ROW: range(len(targets))})


def join(targets: Any, table: Any) -> Any:
    """The user's own rows, with their index, types and geometry, and the results. A series repeats them for each time."""
    added = table.columns[table.columns.get_loc(ROW) + 1:]
    rows = targets.iloc[table[ROW].astype(int)].rename(columns={name: f"{name}_input" for name in added})

    # Without a copy pandas 3 may give read-only geometry, on which shapely fails.
    return rows.assign(**{name: table[name].array for name in added}).copy()
