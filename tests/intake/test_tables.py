"""ALI and MSAG files, as telephone companies and spreadsheets save them."""

import csv
import io

import pytest
import xlsxwriter

from qc.errors import CannotCheck
from qc.intake import Source
from qc.profiles import load_profile
from tests.fixtures.engine import run_engine
from tests.intake.reading import read

HEADER = ["TN", "HOUSE_NUMBER", "HOUSE_NUMBER_SUFFIX", "STREET_NAME", "COMMUNITY", "ESN"]
ROWS = [
    ["2805550100", "123", "A", "N PEÑASCO RD", "ROUND TOP", "00201"],
    ["2805550101", "4500", "", "CR 101", "RURAL", "00202"],
]
EXPECTED = [
    ("2805550100", "123", "A", "N PEÑASCO RD", "ROUND TOP", 201),
    ("2805550101", "4500", None, "CR 101", "RURAL", 202),
]


def text(rows, delimiter=","):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows(rows)
    return out.getvalue()


def workbook(rows):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"strings_to_numbers": True}) as book:
        book.add_worksheet("Read me").write(0, 0, "Prepared for the county")
        sheet = book.add_worksheet("Extract")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return out.getvalue()


def records(tmp_path, content, key="ali"):
    path = tmp_path / ("extract.xlsx" if content[:2] == b"PK" else "extract.csv")
    path.write_bytes(content)
    return read(path, layers=frozenset([key]))[key]


FORMS = {
    **{encoding: text([HEADER, *ROWS]).encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252")},
    "tabs": text([HEADER, *ROWS], "\t").encode(),
    "semicolons": text([HEADER, *ROWS], ";").encode(),
    "title and empty rows": text([["ALI extract, March"], [], HEADER, ROWS[0], [""] * 6, ROWS[1], []]).encode(),
    "other headers": text([["Phone Number", "house no.", "Suffix", "Street", "MSAG Community", "esn"], *ROWS]).encode(),
    "spreadsheet numbers": text(
        [HEADER, [ROWS[0][0], "123.0", *ROWS[0][2:5], "201.0"], [*ROWS[1][:5], "202"]]
    ).encode(),
    "excel": workbook([["ALI extract"], HEADER, *ROWS]),
    "split columns": text(
        [
            [
                "NPA",
                "NXX",
                "LINE",
                "CUSTOMER_NAME",
                "HOUSE_NUMBER",
                "PREFIX_DIRECTIONAL",
                "STREET_NAME",
                "STREET_SUFFIX",
                "COMMUNITY",
                "ESN",
            ],
            ["280", "555", "100", "A SUBSCRIBER", "123A", "N", "PEÑASCO", "RD", "ROUND TOP", "201"],
            ["280", "555", "0101", "ANOTHER", "4500", "", "CR 101", "", "RURAL", "202"],
        ]
    ).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_records(tmp_path, form):
    rows = records(tmp_path, FORMS[form])
    found = [
        (row["tn"], row["number"], row["number_suffix"] or None, row["street"], row["community"], int(row["esn"]))
        for row in rows
    ]
    assert found == EXPECTED
    assert [row["object_id"] for row in rows] == [1, 2]
    assert "SUBSCRIBER" not in str(rows)


def test_a_real_msag_layout(tmp_path):
    header = "LOW_HOUSE_NUMBER HIGH_HOUSE_NUMBER ODD_EVEN_INDICATOR STREET_PREFIX_DIRECTIONAL STREET_NAME"
    header += " COMMUNITY_NAME STATE ESN"
    rows = [
        header.split(),
        ["100", "299", "B", "N", "MAIN ST", "BLANCO", "TX", "201"],
        ["", "", "B", "", "PARK RD", "BLANCO", "TX", "201"],
    ]
    found = records(tmp_path, workbook(rows), "msag")
    assert [(row["low"] or None, row["high"] or None, row["street"]) for row in found] == [
        ("100", "299", "N MAIN ST"),
        (None, None, "PARK RD"),
    ]


def test_a_table_with_no_street_column_is_refused(tmp_path):
    with pytest.raises(CannotCheck, match=r"(?i)street"):
        records(tmp_path, b"Colour,Size\nred,1\n")


def test_a_table_with_no_records_is_noted(county_files, dsn, tmp_path):
    (tmp_path / "ali").write_text(text([HEADER]))
    sources = [
        Source(tmp_path / "ali", "march.csv", frozenset(["ali"])),
        Source(county_files.failing.zip, "county.zip"),
    ]
    notes = run_engine(dsn, sources, load_profile("capcog-v2")).summary["notes"]
    assert notes == ["march.csv has column names but no records; export it again with its rows."]


def test_a_resaved_extract_gives_the_same_findings(county_files, check, dsn, tmp_path):
    files, sources = county_files.failing, []
    for key in ("ali", "msag"):
        header, *rows = csv.reader(getattr(files, key).open(encoding="utf-8"))
        loose = [
            [f"{int(cell)}.0" if cell.isdigit() and len(cell) < 7 else cell.title() for cell in row] for row in rows
        ]
        (tmp_path / key).write_bytes(text([[name.lower() for name in header], *loose], ";").encode("utf-16"))
        sources.append(Source(tmp_path / key, f"{key}.txt", frozenset([key])))
    resaved = run_engine(dsn, [*sources, Source(files.zip, "county.zip")], load_profile("capcog-v2"))
    assert resaved.flagged() == check(files).flagged()


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_a_telephone_number_that_excel_spoiled_is_kept_as_written_with_a_note(tmp_path, form, dsn, county_files):
    spoiled = ["2.00555E+09", "#DIV/0!", "#N/A"]
    rows = [["TN", "HNO", "STN"], ["2005550100", "1", "ELM ST"], *([each, "1", "OAK ST"] for each in spoiled)]
    path = tmp_path / f"ali.{form}"
    if form == "csv":
        path.write_text(text(rows))
    else:
        with xlsxwriter.Workbook(path) as book:
            sheet = book.add_worksheet("R&D")
            for number, row in enumerate(rows, 2):
                sheet.write_row(number, 1, row)
                if row[0].startswith("#"):
                    sheet.write_formula(number, 1, "=1/0", None, row[0])
    assert [row["tn"] for row in read(path, layers=frozenset(["ali"]))["ali"]] == ["2005550100", *spoiled]
    sources = [Source(path, path.name, frozenset(["ali"])), Source(county_files.clean.zip, "county.zip")]
    result = run_engine(dsn, sources, county_files.clean.county.profile)
    assert sum("3 telephone numbers were spoiled by Excel" in note for note in result.summary["notes"]) == 1
    has_line = {
        each.object_id: not each.identity.startswith("#") for each in result.findings if each.check_id == "ali-no-road"
    }
    assert has_line == {1: True, 2: False, 3: False, 4: False}
