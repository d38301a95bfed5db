"""A few numbers for each of an upload's findings or fixes, as arrays.

Findings and fixes never change, so the slow part of grouping or counting them is done once and kept here. A request
then asks the database only which of them it is about.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache, wraps
from typing import Any, TypeVar

import numpy as np
from django.contrib.postgres.fields import ArrayField
from django.db.models import BooleanField, F, Func, IntegerField, QuerySet, TextField, Value
from django.db.models.functions import Cast
from numpy.typing import NDArray

from submissions.features.statements import selected
from submissions.results.statements import fetch
from submissions.results.verdicts import remembered
from submissions.uploads.models import Upload

Column = NDArray[Any]
T = TypeVar("T")

_IN_MEMORY = 4
"""Uploads in each process. The columns of 200,000 findings take about 6 MB."""
_SQL_TYPES = {int: "int8", float: "float8"}


def read(rows: QuerySet[Any] | str, **types: type) -> list[Column]:
    """The named columns of a SELECT, each `int` or `float` and never null, with the rows in the SELECT's order."""
    select = rows if isinstance(rows, str) else selected(rows)
    [(packed,)] = fetch("packed", select=select, columns={name: _SQL_TYPES[each] for name, each in types.items()})
    table = np.frombuffer(packed, [(name, np.dtype(each).newbyteorder(">")) for name, each in types.items()])
    return [table[name].astype(each) for name, each in types.items()]


def ids_of(rows: QuerySet[Any]) -> Column:
    [ids] = read(rows.order_by().values("id"), id=int)
    return ids


def has_id_in(ids: Column) -> Func:
    """A filter like `pk__in`, over which Django and PostgreSQL would both take long with 100,000 values."""
    listed = "{" + ",".join(map(str, np.sort(ids).tolist())) + "}"
    array = Func(Value(listed), template="ANY(%(expressions)s::bigint[])", output_field=IntegerField())
    return Func(F("pk"), array, template="%(expressions)s", arg_joiner=" = ", output_field=BooleanField())


def place_in(values: Sequence[str], name: str) -> Func:
    """A text column as a number that `read` can take: its place among the values, from 0."""
    listed = Value(list(values), ArrayField(TextField()))
    return Func(
        listed, Cast(name, TextField()), template="array_position(%(expressions)s) - 1", output_field=IntegerField()
    )


def kept(compute: Callable[..., T]) -> Callable[..., T]:
    """For a function of an upload and some text, whose result never changes. Callers must not change it either."""

    @wraps(compute)
    @lru_cache(_IN_MEMORY)
    def recall(upload: Upload, *more: str) -> T:
        return remembered(":".join([compute.__name__, str(upload.pk), *more]), lambda: compute(upload, *more))

    return recall
