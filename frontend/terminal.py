"""How the commands show a check's progress and its result."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column, Table
from rich.text import Text

from qc.scoring import held_lines, shortcoming, verdict_in_words

_WHY = {
    "missing": "missing",
    "blocked": "whole layer",
    "errored": "errored",
    "lacks": "not fully checked",
    "to_confirm": "to confirm",
    "waiting": "waits",
}


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """Yields a function of the step's name, the steps done and their total. It draws only on a terminal."""
    console = Console(stderr=True)
    columns = (BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Starting", total=None)
        yield lambda step, done, total: bar.update(task, description=step, completed=done, total=total or None)


def print_summary(console: Console, summary: Mapping[str, Any]) -> None:
    numbers = (Column(name, justify="right") for name in ("Features", "Errors", "Accuracy", "Standard"))
    table = Table(Column("Layer", no_wrap=True), *numbers, "Result", box=box.SIMPLE_HEAD, pad_edge=False)
    for layer in summary["layers"].values():
        why = next((words for key, words in _WHY.items() if layer.get(key)), "")
        accuracy = "" if layer["missing"] else f"{layer['accuracy']:.2f}%"
        counts = f"{layer['features']:,}", f"{layer['features_with_errors']:,}"
        table.add_row(
            Text(layer["label"]), *counts, accuracy, f"{layer['standard']:g}%", _verdict(layer["passed"], why)
        )
    if ali := summary.get("ali"):
        for kind, label in (("road", "ALI to roads"), ("address", "ALI to points"), ("both", "ALI to both")):
            counts = f"{ali['records']:,}", f"{ali['records'] - ali[f'{kind}_matches']:,}"
            judged = (f"{ali['standard']:g}%", _verdict(ali["passed"])) if kind == ali["judged"] else ()
            table.add_row(label, *counts, f"{ali[f'{kind}_rate']:.2f}%", *judged)
    console.print(table)
    for heading, is_schema in ("What the schema lacks", True), ("The largest errors in the data", False):
        if rows := [row for row in summary.get("rows", ()) if row["schema"] == is_schema]:
            listing = Table(Column("Count", justify="right"), heading, box=box.SIMPLE_HEAD, pad_edge=False)
            for row in rows:
                listing.add_row(f"{row['findings']:,}", Text(_printable(row["text"])))
            console.print(listing)
    errors = [
        f"The check {name} could not finish: {check['reason']}"
        for name, check in summary["checks"].items()
        if check["status"] == "errored"
    ]
    errors += [
        f"{each['label']}: {why}"
        for each in summary["layers"].values()
        if (why := shortcoming(each | {"to_confirm": ""}))
    ]
    errors += held_lines(summary)
    errors += [f"Look at the mapping first. {flood}" for flood in summary.get("floods", ())]
    found = ", ".join(f"{count:,} {severity}" for severity, count in summary["findings"].items())
    for line in (*summary["notes"], *errors, f"The data {verdict_in_words(summary)}. Findings: {found}."):
        console.print(_printable(line), markup=False, highlight=False, emoji=False, soft_wrap=True)


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def _verdict(passed: bool, why: str = "") -> Text:
    return Text("pass", "green") if passed else Text(f"FAIL ({why})" if why else "FAIL", "bold red")
