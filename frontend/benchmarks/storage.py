"""What each weekly upload of a Travis-sized county adds to the database and the files."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import connection

from frontend.benchmarks import stage
from frontend.benchmarks.bench import measured, ogr2ogr_seconds


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--points", type=int, default=450_000, help="address points (default: 450000)")


def run(options: dict[str, Any]) -> None:
    staff = stage.make_region()
    first, second = (stage.write_counties({"travis": options["points"]}, 0.02, growth)["travis"] for growth in (0, 1))
    print(f"{first[2]}; ogr2ogr {ogr2ogr_seconds(first[0]):.1f} s")
    with stage.running_portal() as url:
        visitor = stage.Visitor(url, staff)
        for name, files in (("First upload", first), ("Roads and points changed", second), ("Unchanged", second)):
            before = _megabytes()
            with measured() as checking:
                visitor.upload("travis", files)
            database, stored = (now - then for now, then in zip(_megabytes(), before, strict=True))
            print(f"  {name}: {checking.seconds:.0f} s, {database:.0f} MB of database, {stored:.0f} MB of files")


def _megabytes() -> tuple[float, float]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables WHERE schemaname = 'public'")
        (database,) = cursor.fetchone()
    files = sum(path.stat().st_size for path in Path(settings.MEDIA_ROOT).rglob("*") if path.is_file())
    return float(database) / 1e6, files / 1e6
