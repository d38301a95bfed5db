"""The one renderer of SQL files. Whatever a template prints becomes a quoted literal, unless it is marked as SQL."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

import jinja2
from jinja2.bccache import Bucket
from markupsafe import Markup
from psycopg import sql

from qc.scratch import with_statistics

PLANNED_APART = Markup("OFFSET 0")
"""Ends a subquery that PostgreSQL must run as it stands. It would otherwise merge it into the query around it, and
work out each of its columns again wherever that is used, or join it in another order than the one written."""


@lru_cache(maxsize=4096)
def identifier(*parts: str) -> Markup:
    return Markup(sql.Identifier(*parts).as_string())


def literal(value: object) -> Markup:
    """A list or a set is an array of text."""
    if isinstance(value, Markup):
        return value
    if isinstance(value, str):
        return _text(value)
    if isinstance(value, jinja2.Undefined):
        str(value)  # Raises, naming what is undefined.
    if isinstance(value, list | tuple | set | frozenset):
        return Markup(f"{sql.Literal([str(each) for each in value]).as_string()}::text[]")
    return Markup(sql.Literal(value).as_string())


def _text(value: str) -> Markup:
    """As psycopg quotes it, which takes ten times as long. A check prints thousands."""
    if "\\" in value or "\0" in value:
        return Markup(sql.Literal(value).as_string())
    return Markup("'" + value.replace("'", "''") + "'")


def integers(values: Iterable[int]) -> Markup:
    return Markup(f"'{{{','.join(str(int(each)) for each in values)}}}'::integer[]")


def object_ids(values: Iterable[int]) -> Markup:
    """A file's own IDs may need 64 bits."""
    return Markup(f"'{{{','.join(str(int(each)) for each in values)}}}'::bigint[]")


@jinja2.pass_context  # Without it, Jinja would print a constant at compile time, unquoted.
def _finalize(context: object, value: object) -> Markup:
    return literal(value)


class _CompiledTemplates(jinja2.FileSystemBytecodeCache):
    """Compiling them all takes each new process seconds. The cache is the user's own, and may be lost or full."""

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


@cache
def _compiled_templates() -> jinja2.BytecodeCache | None:
    try:
        return _CompiledTemplates(pattern="ng911qc-%s.cache")
    except (OSError, RuntimeError):
        return None


class Renderer:
    """For the templates in some folders. `names` are what all of them may use, such as macros and constants."""

    def __init__(self, *folders: Path, like: "Renderer | None" = None, names: Mapping[str, object] | None = None):
        self.folders: tuple[Path, ...] = (*folders, *(like.folders if like else ()))
        # Autoescaping is on only so that macros return Markup, which tells SQL from values.
        self.environment = jinja2.Environment(
            loader=jinja2.FileSystemLoader(self.folders),
            autoescape=True,
            finalize=_finalize,
            undefined=jinja2.StrictUndefined,
            auto_reload=False,
            bytecode_cache=_compiled_templates(),
            optimized=False,  # Or what a filter gave would be kept in the cache, and outlive a change to it.
        )
        self.environment.filters.update(
            sql=Markup, identifier=identifier, integers=integers, object_ids=object_ids, json=json.dumps
        )
        self.environment.globals["PLANNED_APART"] = PLANNED_APART
        if like:
            self.environment.filters.update(like.environment.filters)
            self.environment.globals.update(like.environment.globals)
        self.environment.globals.update(names or {})

    def add_macros(self, name: str, template: str) -> None:
        """Lets every template call the macros of this one, as `name.MACRO`."""
        self.environment.globals[name] = self.environment.get_template(template).module

    def render(self, template: str, /, **context: object) -> str:
        """Each scratch table that the script fills gets its statistics, so no template has to ask for them."""
        return with_statistics(self.render_uncounted(template, **context))

    def render_uncounted(self, template: str, /, **context: object) -> str:
        """Only for data that is known to be `scratch.SMALL`."""
        return self.environment.get_template(template).render(context)
