"""From a study to its results. Every door comes through here."""

from dataclasses import replace

import numpy as np

from pywoods.controls.totals import control_to_totals
from pywoods.errors import InputError, Message
from pywoods.fitting.methods import fit_counts
from pywoods.fitting.wood import CollegeChoice
from pywoods.population.ages import Ages
from pywoods.population.counts import Population
from pywoods.population.history import choose_jump_off
from pywoods.single_years.annual import annual_projection, range_totals
from pywoods.single_years.inputs import ByArea, by_position
from pywoods.study.inputs import Study
from pywoods.study.results import Results
from pywoods.study.settings import Settings
from pywoods.work import QUIET, Work

DEFAULT_HORIZON = 20


def run_study(study: Study, work: Work = QUIET) -> Results:
    """Fit, project and control."""
    settings = study.settings
    wanted = study.counts.area(*settings.areas) if settings.areas else study.counts
    counts = training_counts(study.counts if _areas_interact(study) else wanted, study)
    college = college_choice(study.counts, settings)
    fit = fit_counts(counts, settings.method, study.constraints, college, work.stage("Fitting"))
    work.progress("Projecting", 0.0)
    to = settings.to or fit.counts.years[-1] + DEFAULT_HORIZON
    projection = fit.project(to)
    messages = [*study.counts.messages, *study.messages, *fit.messages, *projection.messages]
    if (reached := projection.population.years[-1]) != to:
        text = (
            f"The forecast moves in steps of {fit.counts.ages.width} years from "
            f"{fit.counts.years[-1]}, so it runs to {reached}, the first date past {to}."
        )
        messages.append(Message("", "note", text))
    controlled = None
    if study.totals.people:
        controlled = control_to_totals(projection.population, study.totals, study.counts)
        messages += controlled.messages

    failures = {area: error for area, error in fit.failures.items() if area in wanted.position}
    kept = np.array([fit.counts.position[a] for a in wanted.areas if a not in failures], dtype=int)
    if not len(kept):
        raise next(iter(failures.values()))
    messages += [Message(area, "error", str(error)) for area, error in failures.items()]
    fit = fit.take(kept)
    shown = _area_shown(study, fit.counts, messages)
    projection, controlled = projection.take(kept), controlled and controlled.take(kept)
    single_years = None
    if settings.single_years or settings.age_ranges:
        work.progress("Single years", 0.0)
        single_years = _single_years(study, controlled or projection.population)
        messages += single_years.messages
    return Results(
        study,
        fit,
        projection,
        controlled,
        shown,
        tuple(m for m in dict.fromkeys(messages) if not m.area or m.area in wanted.position),
        failures,
        single_years,
    )


def _single_years(study: Study, forecast: Population) -> Population:
    settings, inputs, counts = study.settings, study.single_ages, study.counts
    if forecast.ages.width == 1:
        people = replace(forecast, messages=())
    else:
        if inputs.base is None and counts.ages == Ages.regular(1, counts.ages.open_age):
            base = counts.area(*forecast.areas).at(forecast.years[0])
            inputs = replace(inputs, base=base)
        inputs = replace(
            inputs,
            births=_for_areas(inputs.births, counts, forecast, "births"),
            estimates=_for_areas(inputs.estimates, counts, forecast, "estimates"),
        )
        college = counts.area(*settings.college_adjustment).areas
        people = annual_projection(forecast, inputs, college, settings.smooth_years)
    if settings.age_ranges:
        range_totals(people.take([0]), settings.age_ranges)
    return people


def _for_areas(given: ByArea, counts: Population, forecast: Population, what: str) -> ByArea:
    """Leave out the series of areas that are in the counts but not in this run."""
    found = {counts.areas[i]: series for i, series in by_position(given, counts, what).items()}
    return {area: series for area, series in found.items() if area in forecast.position}


def _areas_interact(study: Study) -> bool:
    """Whether one area's results depend on others, so that all must be run."""
    counts = study.counts
    larger = set(counts.parents.values())
    return any(
        counts.find(key) is None or counts.find(key) in larger for key in study.totals.people
    )


def training_counts(counts: Population, study: Study) -> Population:
    """The dates from the first training year to the jump-off."""
    settings = study.settings
    first, last = settings.train_from or counts.years[0], settings.train_to
    if last is None:
        last = choose_jump_off(counts.years, study.constraints.ages.width, settings.to)
    elif last not in counts.years:
        raise InputError(
            f"The training years end in {last}, but the counts have no such date. End them on a "
            f"date of the counts, such as {min(counts.years, key=lambda y: abs(y - last))}."
        )
    if first >= last and settings.train_from:
        raise InputError(f"The training years run from {first} to {last}. Start them earlier.")
    return counts.between(first, last)


def college_choice(counts: Population, settings: Settings) -> CollegeChoice:
    """The college setting, with the areas for which the user has overruled it."""
    on, off = (counts.area(*codes).areas for codes in (settings.college_on, settings.college_off))
    for area in set(on) & set(off):
        raise InputError(f"The college rule is both on and off for {area}. Take it off one list.")
    if not on and not off:
        return settings.college
    rest = (
        {} if settings.college == "auto" else dict.fromkeys(counts.areas, settings.college == "on")
    )
    return rest | dict.fromkeys(on, True) | dict.fromkeys(off, False)


def _area_shown(study: Study, fitted: Population, messages: list[Message]) -> str:
    if study.settings.area_shown is None:
        return fitted.areas[0]
    area = study.counts.area(study.settings.area_shown).areas[0]
    if area in fitted.position:
        return area
    text = (
        f"{study.counts.title(area)} has no forecast, so {fitted.title(fitted.areas[0])} is shown."
    )
    messages.append(Message("", "warning", text))
    return fitted.areas[0]
