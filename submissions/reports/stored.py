"""A document as the JSON in which an issued report is kept. Every later release must read it."""

import json
from dataclasses import asdict
from typing import Any

from submissions.reports.document import Block, Cell, Document, Pictures, Points, Section, Table, Text

_FORMAT_VERSION = 1
_BLOCKS: dict[str, Any] = {kind.template: kind for kind in (Table, Text, Points, Pictures)}


def to_json(document: Document) -> dict[str, Any]:
    stored: dict[str, Any] = {"format_version": _FORMAT_VERSION, **asdict(document)}
    for section, stored_section in zip(document.sections, stored["sections"], strict=True):
        for block, stored_block in zip(section.blocks, stored_section["blocks"], strict=True):
            stored_block["template"] = block.template
    return dict(json.loads(json.dumps(stored, default=float)))


def from_json(stored: dict[str, Any]) -> Document:
    return Document(
        **{name: stored[name] for name in ("title", "subject", "period", "region", "edition", "draft")},
        verdict=Text(**stored["verdict"]),
        stats=[(label, Cell(**cell)) for label, cell in stored["stats"]],
        sections=[
            Section(each["title"], [_block(**block) for block in each["blocks"]], each["ends_page"])
            for each in stored["sections"]
        ],
    )


def _block(template: str, **parts: Any) -> Block:
    if template == Table.template:
        parts["rows"] = [[Cell(**cell) for cell in row] for row in parts["rows"]]
        parts["total"] = [Cell(**cell) for cell in parts["total"]]
    return _BLOCKS[template](**parts)
