"""Reading control totals: a row for each area and year, or years across."""

from pywoods.controls.totals import Totals
from pywoods.tables.grid import Grid, text_of
from pywoods.tables.labels import facets_of
from pywoods.tables.records import Table, find_entries, find_headings

NOTE_LABEL = "Source of the totals"
_HEADINGS = {
    "area": r"area|(area |county |state |region )?(code|id|fips)|geoid|county|state|region|geo",
    "name": r"(area |county )?name",
    "year": r"year|date|time",
    "total": r"(control )?totals?( population)?|population|pop|people|persons|value|control",
}


def read_totals(grid: Grid) -> Totals:
    header, columns = find_headings(grid, _HEADINGS)
    dated = {
        column: year
        for column, cell in enumerate(grid.row(header) if columns else ())
        if (year := facets_of(cell).year)
    }
    across = bool(dated) and "year" not in columns
    table = Table(grid, _HEADINGS, () if across else ("year", "total"), people=True)
    if across:
        table.columns |= {str(column): column for column in dated}
    key = "area" if "area" in table.columns else "name"
    people: dict[str, dict[int, float]] = {}
    places: dict[str, str] = {}
    rows: dict[tuple[str, int], int] = {}
    area = ""
    for row in table.rows:
        area = table.text(row, key) or area
        if across:
            cells = [(y, c) for c, y in dated.items() if grid.cell(row, c) is not None]
        else:
            cells = [(table.year(row, table.columns["year"]), table.columns["total"])]
        for year, column in cells:
            if rows.setdefault((area, year), row) != row or year in people.get(area or "all", ()):
                raise grid.error(
                    row,
                    column,
                    f"repeats the total for {area or 'all areas'} in {year}, from "
                    f"{grid.place(rows[area, year])}. Delete one, or correct its area or year.",
                )
            people.setdefault(area or "all", {})[year] = table.number(row, column, "a total", 0)
            places.setdefault(area or "all", grid.place(row))
    note = "".join(text_of(grid.cell(*at)) for at in find_entries(grid, [NOTE_LABEL]).values())
    return Totals(people, places, note)
