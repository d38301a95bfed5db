"""A document as a PDF or an Excel workbook."""

import io
from pathlib import Path
from typing import Any

import xlsxwriter
from django.conf import settings
from django.template.loader import render_to_string

from portal.mail.notify import absolute_url
from submissions.reports.document import Cell, Document, Points, Section, Table, Text

CONTENT_TYPES = {"pdf": "application/pdf", "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"}
NUMBER_FORMATS = {"text": "@", "count": "#,##0", "percent": "0.00%", "decimal": "0.0", "money": "$#,##0.00"}
COLOURS = {"good": "#17693c", "bad": "#b3231c", "warn": "#875000"}
TEXT_COLUMNS, TEXT_WIDTH = 6, 105


def render(document: Document, kind: str) -> bytes:
    return to_pdf(document) if kind == "pdf" else to_xlsx(document)


def to_pdf(document: Document) -> bytes:
    # Importing it takes a second, which only those who make a PDF should pay.
    from weasyprint import CSS, HTML, URLFetcher

    page = HTML(
        string=render_to_string("reports/document/print.html", {"document": document}),
        base_url=settings.SITE_URL,
        url_fetcher=URLFetcher(allowed_protocols=()),
    )
    stylesheet = CSS(string=Path(__file__).with_name("print.css").read_text(encoding="utf-8"))
    return bytes(page.write_pdf(stylesheets=[stylesheet], pdf_tags=True))


def to_xlsx(document: Document) -> bytes:
    """A sheet for each section. Text is only ever written as a string, so none of it can run as a formula."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"title": f"{document.title}: {document.subject}, {document.period}"})
        first, *others = document.sections
        stats = Table("At a glance", ["Figure", "Value"], [list(stat) for stat in document.stats])
        for section in [Section(first.title, [document.verdict, stats, *first.blocks]), *others]:
            _Sheet(book, document, section)
    return content.getvalue()


class _Sheet:
    def __init__(self, book: xlsxwriter.Workbook, document: Document, section: Section) -> None:
        self.book, self.sheet, self.row = book, book.add_worksheet(section.title[:31]), 0
        self.sheet.set_column(0, 0, 38)
        self.sheet.set_column(1, 12, 17)
        self.sheet.hide_gridlines(2)
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)
        self.line(f"{document.title}: {document.subject}, {document.period}", bold=True, font_size=13)
        self.line(document.edition, font_color="#55636f")
        for block in section.blocks:
            if isinstance(block, Table | Text | Points):
                self.row += 1
                self.line(block.title, bold=True)
            if isinstance(block, Table):
                self.table(block)
            elif isinstance(block, Text):
                self.line(block.text)
            elif isinstance(block, Points):
                for point in block.points:
                    self.line(f"• {point}")

    def line(self, text: str, **look: Any) -> None:
        if text:
            style = self.book.add_format({"text_wrap": True, "valign": "top", **look})
            self.sheet.merge_range(self.row, 0, self.row, TEXT_COLUMNS - 1, "", style)
            self.sheet.write_string(self.row, 0, text, style)
            # Excel does not fit a merged row to its text.
            self.sheet.set_row(self.row, min(400, 17 * sum(len(part) // TEXT_WIDTH + 1 for part in text.split("\n"))))
            self.row += 1

    def table(self, table: Table) -> None:
        for column, (name, numeric) in enumerate(table.headings):
            self.cell(column, Cell(name), bold=True, bg_color="#e6ebf0", align="right" if numeric else "left")
        for cells in [*table.rows, *filter(None, [table.total])]:
            self.row += 1
            for column, cell in enumerate(cells):
                self.cell(column, cell, bold=cells is table.total)
        self.row += 1
        self.line(table.note, font_color="#55636f")

    def cell(self, column: int, cell: Cell, **look: Any) -> None:
        colour = COLOURS.get(cell.tone, "#135ea8" if cell.link else "#17222e")
        look |= {"num_format": NUMBER_FORMATS[cell.kind], "font_color": colour, "bottom": 1, "bottom_color": "#dbe1e7"}
        style = self.book.add_format({"text_wrap": True, "valign": "top", "indent": 1, **look})
        if cell.link:
            self.sheet.write_url(self.row, column, absolute_url(cell.link), style)
        if cell.value is None:
            self.sheet.write_blank(self.row, column, None, style)
        elif cell.numeric:
            number = round(float(cell.value) / 100, 6) if cell.kind == "percent" else float(cell.value)
            self.sheet.write_number(self.row, column, number, style)
        else:
            self.sheet.write_string(self.row, column, "\n".join(filter(None, [cell.text, cell.note])), style)
