"""The commands that make a forecast from counts: demo, new, run and convert."""

from dataclasses import fields, replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from pywoods.constraints.named import named_set
from pywoods.errors import InputError, Message, OutputError, counted, listing
from pywoods.files.csv_tables import people_file
from pywoods.files.csv_writing import write_files
from pywoods.files.example import EXAMPLES, example_study
from pywoods.files.loading import load_constraints, load_counts, load_study, load_totals
from pywoods.files.reading import open_grids
from pywoods.files.saving import (
    is_workbook,
    protect_workbook,
    save_results,
    save_sheets,
    save_template,
)
from pywoods.hosts.cli import options
from pywoods.hosts.cli.terminal import say, show_messages, showing_progress
from pywoods.hosts.workers import workers
from pywoods.population.counts import Population
from pywoods.report.comparison import comparison_lines
from pywoods.report.forecast import method_line
from pywoods.report.formulas import formulas_sheet
from pywoods.report.inputs import blank_study
from pywoods.report.summary import headline
from pywoods.study.comparing import Comparison, compare_scenarios
from pywoods.study.inputs import Study
from pywoods.study.results import Results
from pywoods.study.running import run_study
from pywoods.study.settings import Settings
from pywoods.tables.options import ReadOptions
from pywoods.tables.rates import read_rates, read_scenarios
from pywoods.tables.special import read_special
from pywoods.work import Work

SOME_AREAS_FAILED = 3
TEMPLATES = ("wood", "cohort-component", "formulas")


def with_flags(study: Study, given: dict[str, Any]) -> Study:
    """A study, with whatever the command line overrides. A flag has its setting's name."""
    changes = {f.name: given[f.name] for f in fields(Settings) if given.get(f.name) is not None}
    if given.get("train"):
        changes["train_from"], changes["train_to"] = options.training_years(given["train"])
    if given.get("area"):
        changes["areas"], changes["area_shown"] = tuple(given["area"]), given["area"][0]
    study = replace(study, settings=replace(study.settings, **changes))
    for source in given.get("constraints") or ():
        if name := study.settings.constraint_set:
            settings = replace(study.settings, constraint_set=None)
            study = replace(
                study, settings=settings, constraints=named_set(name, study.constraints)
            )
        study = replace(study, constraints=load_constraints(source, study.constraints))
    if given.get("totals"):
        study = replace(study, totals=load_totals(given["totals"]))
    if given.get("rates"):
        study = replace(study, rates=read_rates(open_grids(given["rates"])[0]))
    if given.get("scenarios"):
        study = replace(study, scenarios=read_scenarios(open_grids(given["scenarios"])[0]))
    if given.get("parent"):
        study = replace(study, parent=load_counts([given["parent"]], ReadOptions()))
    if study.special and study.special.ages != study.ages:
        raise InputError(
            "The Special tab was read in other age groups. Set the open age and step on Start."
        )
    if given.get("special"):
        study = replace(study, special=read_special(open_grids(given["special"])[0], study.ages))
    return study


def report(results: Results | Comparison, written: list[Path]) -> None:
    show_messages(results.messages, "the Log tab" if written[0].is_file() else "messages.csv")
    title = results.study.counts.title(results.area_shown)
    if isinstance(results, Comparison):
        say("\n  ".join([f"{title}:", *comparison_lines(results)]))
    else:
        say(f"{counted(len(results.forecast.areas), 'area')} forecast. {method_line(results)}")
        say(f"{title}: {headline(results)}")
    say(f"Wrote {written[0]}")
    for folder in written[1:]:
        say(f"Warning: some tables are too long for a tab, and are in {folder}", error=True)
    if results.failures:
        say(
            f"{counted(len(results.failures), 'area')} left out: {listing(results.failures)}.",
            error=True,
        )
        raise typer.Exit(SOME_AREAS_FAILED)


def destination(inputs: list[Path], output: Path | None, in_place: bool, kind: str) -> Path:
    if in_place and output:
        raise typer.BadParameter("Give either --in-place or -o.", param_hint="--in-place")
    return (
        inputs[0] if in_place else output or Path(f"{inputs[0].name.partition('.')[0]}-{kind}.xlsx")
    )


def demo(
    output: options.Output = None,
    template: Annotated[str, options.one_of(tuple(EXAMPLES), "Which example.")] = "wood",
) -> None:
    """Write a finished example for Denmark, by default to pywoods-demo.xlsx."""
    study, output = EXAMPLES[template](), output or Path("pywoods-demo.xlsx")
    say(study.source)
    results = (
        compare_scenarios(study) if study.rates else run_study(study, evaluate=is_workbook(output))
    )
    report(results, save_results(results, output))


def new(
    book: Annotated[Path, typer.Argument(help="The workbook to make, ending in .xlsx.")],
    template: Annotated[str, options.one_of(TEMPLATES, "The kind of workbook.")] = "wood",
    sources: Annotated[
        list[Path] | None, typer.Option("--from", help="Counts to fill it with. Repeatable.")
    ] = None,
    area: options.Areas = None,
    constraints: options.Constraints = None,
    year: options.Year = None,
    sheet: options.SheetName = None,
    column: options.Columns = None,
    split: options.Split = False,
    vintage: options.Vintage = None,
    decimal: options.Decimal = None,
    male_code: options.MaleCode = None,
) -> None:
    """Make a workbook to fill in, blank or with counts from files."""
    reading = options.read_options(locals())
    if book.exists():
        raise OutputError(f"{book} exists already. Choose another name, or delete it first.")
    study = load_study(sources, reading) if sources else blank_study()
    if area and sources:
        settings = replace(study.settings, areas=(), area_shown=None)
        study = replace(study, counts=study.counts.area(*area), settings=settings)
    elif area:
        blank, names = study.counts, tuple(dict.fromkeys(area))
        counts = replace(blank, values=np.repeat(blank.values, len(names), axis=0), areas=names)
        study = replace(study, counts=counts)
    if template == "formulas":
        save_sheets([formulas_sheet((study if sources else example_study()).counts)], book)
    else:
        study = replace(
            study, rates=(study.rates or {}) if template == "cohort-component" else None
        )
        save_template(with_flags(study, {"constraints": constraints}), book)
    show_messages([*study.counts.messages, *_problems(study.counts)])
    say(f"Wrote {book}. Its first tab says what to do next.")


def _problems(counts: Population) -> list[Message]:
    return [
        Message(area, "error", str(problem))
        for (area, year), problem in counts.problems.items()
        if area in counts.position and year in counts.years
    ]


def run(
    inputs: options.Inputs,
    output: options.Output = None,
    in_place: options.InPlace = False,
    area: options.Areas = None,
    train: options.Train = None,
    to: options.To = None,
    method: options.Method = None,
    constraints: options.Constraints = None,
    college: options.College = None,
    objective: options.Objective = None,
    open_age: options.OpenAge = None,
    step: options.Step = None,
    totals: options.TotalsFile = None,
    single_years: Annotated[
        bool | None, typer.Option("--single-years", help="Add every age in every year.")
    ] = None,
    age_ranges: options.AgeRanges = None,
    intervals: Annotated[
        int | None, typer.Option(min=50, max=99, metavar="80", help="Add intervals at this level.")
    ] = None,
    parent: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A projection for the areas to add up to.")
    ] = None,
    rake: Annotated[
        bool | None,
        typer.Option("--rake", help="Add up to the forecast of a parent in the counts."),
    ] = None,
    special: Annotated[
        Path | None, typer.Option(metavar="FILE", help="People to hold aside, such as a prison's.")
    ] = None,
    whole_people: Annotated[
        bool | None, typer.Option("--whole-people", help="Round, keeping the totals.")
    ] = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    year: options.Year = None,
    sheet: options.SheetName = None,
    column: options.Columns = None,
    split: options.Split = False,
    vintage: options.Vintage = None,
    decimal: options.Decimal = None,
    male_code: options.MaleCode = None,
) -> None:
    """Fit and forecast every area. Flags override a workbook's settings."""
    given = dict(locals())
    output = destination(inputs, output, in_place, "forecast")
    read = [
        *inputs,
        *(Path(name) for name in (totals, parent, special, *(constraints or ())) if name),
    ]
    if is_workbook(output) and not in_place:
        protect_workbook(output, read)
    with showing_progress() as progress, workers(jobs, scheduler) as spread:
        work = Work(progress, spread)
        study = with_flags(load_study(inputs, options.read_options(given)), given)
        if study.rates is not None:
            raise InputError(
                f"{inputs[0]} is a cohort-component workbook. Run it with: pywoods ccm"
            )
        results = run_study(study, work, evaluate=in_place or is_workbook(output))
        written = save_results(results, output, read, work, in_place)
    report(results, written)


def convert(
    inputs: options.Inputs,
    output: Annotated[Path, typer.Option("--output", "-o", help="The CSV file to write.")],
    keep_ages: Annotated[
        bool, typer.Option("--keep-ages", help="Do not regroup into five-year groups to 85+.")
    ] = False,
    area: options.Areas = None,
    year: options.Year = None,
    sheet: options.SheetName = None,
    column: options.Columns = None,
    split: options.Split = False,
    vintage: options.Vintage = None,
    decimal: options.Decimal = None,
    male_code: options.MaleCode = None,
) -> None:
    """Turn tables of counts into one plain CSV file: area,year,sex,age,population."""
    counts = load_counts(inputs, options.read_options(locals()))
    counts = counts.area(*area) if area else counts
    counts = counts if keep_ages else counts.grouped()
    save_people(counts, output, inputs)


def save_people(people: Population, output: Path, inputs: list[Path]) -> None:
    """Write the areas and years that are whole, and report the rest."""
    if is_workbook(output):
        raise OutputError(f"{output} would be a CSV file. End its name in .csv.")
    broken = np.isnan(people.totals)
    if broken.all():
        people.checked()
    whole = people.derive(np.where(broken[..., None], np.nan, people.vectors))
    write_files({output: people_file(whole)}, inputs)
    problems = _problems(people)
    show_messages([*people.messages, *problems])
    say(f"Wrote {output}")
    if problems:
        say(
            f"Years with bad counts were left out for "
            f"{listing(dict.fromkeys(m.area for m in problems))}.",
            error=True,
        )
        raise typer.Exit(SOME_AREAS_FAILED)
