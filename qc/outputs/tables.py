"""Every finding, as CSV and as a GeoPackage."""

from pathlib import Path

from qc.engine import Run
from qc.geofiles import write_query
from qc.outputs.codes import error_codes_column
from qc.outputs.sources import source_columns
from qc.spreadsheets import as_text_sql

ORDER = 'check_id COLLATE "C", layer COLLATE "C", f.object_id NULLS FIRST, field COLLATE "C", fingerprint'

_COLUMNS = """
    check_id AS "check", severity, layer, {object_id} AS object_id, {nguid} AS nguid, field, {value} AS value, reason,
    {message} AS message, {suggestion} AS suggestion,
    round(ST_X(geom)::numeric, 7) AS longitude, round(ST_Y(geom)::numeric, 7) AS latitude,
    CASE WHEN related <> '[]' THEN (
        SELECT string_agg(concat(other ->> 'layer', ':', other ->> 'object_id'), ' ')
        FROM jsonb_array_elements(related) AS other) END AS related,
    waived_by, fingerprint::text
"""
_TYPED = ("nguid", "value", "message", "suggestion")


def write_csv(run: Run, path: Path) -> None:
    object_id, source = source_columns(run.summary)
    columns = _COLUMNS.format(object_id=object_id, **{name: as_text_sql(name) for name in _TYPED})
    columns += error_codes_column(run.profile) + source
    statement = (
        f"COPY (SELECT {columns} FROM ({run.findings_sql}) AS f ORDER BY {ORDER}) TO STDOUT (FORMAT csv, HEADER)"
    )
    with run.connect() as connection, connection.cursor().copy(statement.encode()) as copy, path.open("wb") as file:
        for rows in copy:
            file.write(rows)


def write_geopackage(run: Run, path: Path) -> None:
    """The layer `findings` has a point for each; two more have the gaps, overlaps and fishbones themselves."""
    object_id, named = source_columns(run.summary)
    columns = _COLUMNS.format(object_id=object_id, **{name: name for name in _TYPED}) + named
    source = f"FROM ({run.findings_sql}) AS f"
    with run.connect() as connection:
        codes = error_codes_column(run.profile)
        points = f"SELECT {columns}{codes}, ST_AsBinary(geom) AS geom {source} ORDER BY {ORDER}"
        write_query(path, "findings", connection, points, geometry="point")
        for name, dimension in (("fault_lines", 1), ("fault_areas", 2)):
            shapes = (
                f"SELECT {columns}, ST_AsBinary(ST_Multi(ST_CollectionExtract(shape, {dimension + 1}))) AS geom "
                f"{source} WHERE ST_Dimension(shape) = {dimension} ORDER BY {ORDER}"
            )
            write_query(path, name, connection, shapes, geometry="line" if dimension == 1 else "polygon")
