import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from lxml import etree
from samples import long_rows, put, tab_rows, towns, write_csv

from pywoods.files.package import Package
from pywoods.hosts.addin.sources import xlwings_folder

LISTS = {"[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"}


def rich_workbook(path):
    """A user's workbook, made by another library, with all that openpyxl would lose."""
    macros = zipfile.ZipFile(xlwings_folder() / "quickstart.xlsm").extract("xl/vbaProject.bin")
    with xlsxwriter.Workbook(path) as book:
        book.add_vba_project(macros)
        counts, mine = book.add_worksheet("Counts"), book.add_worksheet("Matrix")
        for number, row in enumerate(long_rows(towns())):
            counts.write_row(number, 0, row)
        mine.write_column("A1", [3, 1, 4], book.add_format({"num_format": "0.00 kg", "bold": True}))
        mine.write_formula("B1", "=SUM(A1:A3)", None, 8)
        mine.write_dynamic_array_formula("C1:C3", "=SORT(A1:A3)", None, 1)
        mine.insert_textbox("E2", "A shape")
        mine.add_sparkline("D1", {"range": "A1:A3"})
        mine.write_comment("A1", "A note")
        mine.insert_button("E12", {"macro": "SampleCall"})
        mine.add_table("A8:B10")
        mine.conditional_format("A1:A3", {"type": "data_bar"})
        mine.print_area("A1:F20")
        book.define_name("Weights", "=Matrix!$A$1:$A$3")
        for place in (
            lambda c: mine.insert_chart("H2", c),
            book.add_chartsheet("Charts").set_chart,
        ):
            chart = book.add_chart({"type": "pie"})
            chart.add_series({"values": "=Matrix!$A$1:$A$3"})
            place(chart)
    return path


def test_everything_of_the_users_is_kept(cli):
    before = Package(Path(rich_workbook("mine.xlsm")))
    cli("run", "mine.xlsm", "--in-place")
    once = Package(Path("mine.xlsm"))
    cli("run", "mine.xlsm", "--in-place", "--to", 2020)
    after = Package(Path("mine.xlsm"))
    assert {part for part, content in before.parts.items() if after.parts[part] != content} == LISTS
    for old, new in ((before.xml(part), after.xml(part)) for part in LISTS):
        leaves = [{etree.tostring(e) for e in root.iter() if not len(e)} for root in (old, new)]
        assert all(b"calcPr" in lost for lost in leaves[0] - leaves[1])
    assert set(after.parts) == set(once.parts)
    assert after.parts["xl/styles.xml"] == once.parts["xl/styles.xml"]
    assert after.reachable() - {""} <= set(after.parts)

    cli("run", "mine.xlsm", "--to", 2020, "-o", "batch.xlsx")
    assert tab_rows("mine.xlsm", "Matrix (pywoods)") == tab_rows("batch.xlsx", "Matrix")
    filled, batch = openpyxl.load_workbook("mine.xlsm"), openpyxl.load_workbook("batch.xlsx")
    assert len(filled["Charts (pywoods)"]._charts) == len(batch["Charts"]._charts)
    assert filled["Matrix"]["A1"].number_format == "0.00 kg"
    for ours, theirs in zip(filled["Components"][7], batch["Components"][7], strict=True):
        assert (ours.value, ours.number_format) == (theirs.value, theirs.number_format)


def test_a_tab_that_no_longer_applies_is_emptied(cli):
    write_csv("t.csv", [["year", "total"], [2030, 400_000]])
    cli("new", "book.xlsx", "--from", write_csv("in.csv", long_rows(towns())))
    cli("run", "book.xlsx", "--in-place", "--totals", "t.csv")
    assert len(tab_rows("book.xlsx", "Controlled")) > 100
    cli("run", "book.xlsx", "--in-place")
    assert tab_rows("book.xlsx", "Controlled")[2:] == [["The last run had nothing for this tab."]]


@pytest.mark.parametrize("trouble", ["bad input", "open in Excel"])
def test_a_failed_run_leaves_the_file_as_it_was(cli, trouble):
    cli("new", "book.xlsx", "--from", write_csv("in.csv", long_rows(towns())))
    if trouble == "bad input":
        put("book.xlsx", "Survival", "0-4", "x")
    else:
        Path("~$book.xlsx").touch()
    before = {path: path.read_bytes() for path in Path().iterdir()}
    cli("run", "book.xlsx", "--in-place", status=1)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_text_file_cannot_be_filled(cli):
    assert "cannot be filled" in cli(
        "run", write_csv("in.csv", long_rows(towns())), "--in-place", status=1
    )
