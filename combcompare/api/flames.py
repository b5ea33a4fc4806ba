"""Compares, solves and explains flames, without writing any file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

import pandas as pd

from combcompare.adapters.protocol import Batch, Method
from combcompare.adapters.registry import MethodChoice, choose_methods, make_method, with_workbooks
from combcompare.adapters.user import knowing_index, own_headings, own_notices
from combcompare.analysis.comparison import Comparison, results_table
from combcompare.api.arguments import (
    batch_and_notices,
    fuel_book,
    optional_scale,
    read_cases,
    workbook_method,
)
from combcompare.api.keywords import with_declared_keywords
from combcompare.cases.columns.vocabulary import choices_for
from combcompare.cases.frames import labelled
from combcompare.cases.source import CaseInput
from combcompare.errors import InputError
from combcompare.fields import Case as Case
from combcompare.fields import CaseFields
from combcompare.fuels.resolver import FuelBook
from combcompare.options import Fuels, Methods, Pairs, Thermo, Value
from combcompare.report.pages.user_units import own_terms
from combcompare.report.results.base import warn, warning_of_guesses, with_notices
from combcompare.report.results.flames import ComparisonResult, Explanation
from combcompare.thermo.environment import environment_asked

with_declared_keywords(Case)


@with_declared_keywords
@warning_of_guesses
def compare(
    cases: CaseInput = None,
    methods: Methods = None,
    *,
    tolerance: Value = None,
    uncertainty: str | Mapping[str, Any] | None = None,
    properties: bool = False,
    exergy: bool = False,
    environment: str | Mapping[str, float] | None = None,
    units: str | None = None,
    columns: Pairs = None,
    sheet: str | None = None,
    encoding: str | None = None,
    fuels: Fuels = None,
    thermo: Thermo = None,
    reference_pressure: Value = None,
    **fields: Unpack[CaseFields],
) -> ComparisonResult:
    """Run cases through the hand methods and the reference, and give each method's gap.

    Parameters
    ----------
    cases : str, Case, dict, list, DataFrame or path, optional
        A fuel, a `Case`, a dict of fields, a list of these, a DataFrame with fields as its columns, or the
        path of a table.
    **fields
        The fields of a case, such as ``phi=0.9`` or ``T="25 degC"``. They fill in what the cases leave out.

    Returns
    -------
    ComparisonResult
        Its `table` has a row for each case and method, in SI. `T_K` is the flame temperature, and `dT_K` is
        the gap, which is the method's temperature minus that of the reference. `budget` splits each gap into
        its causes. `dissociation` says how much each reaction cools the flame, and `properties` describes
        the reactants and the products.

        If you give a tolerance, `beyond` names the methods whose gap is larger. If you give an uncertainty,
        the table also has `u_T_K`, the uncertainty of the temperature. If you ask for `exergy`, it also has
        the entropy generated and the exergies, per kg of fuel.

    Raises
    ------
    InputError
        If the input cannot be used. The message names the cause and the fix.

    Examples
    --------
    >>> compare(Case(fuel="CH4")).table["dT_K"].round(1).tolist()
    [64.7, 100.8, 0.0, 0.0]
    """
    allowed, surroundings = None, environment_asked(exergy, environment)
    if tolerance is not None:
        from combcompare.analysis.validity.valid_ranges import Tolerance

        allowed = Tolerance.parse(tolerance)
    methods = with_workbooks(methods, workbook_method)
    chosen, book = choose_methods(methods), fuel_book(fuels, thermo, reference_pressure)
    source = read_cases(
        cases, fields, book, choices_for(columns, own_headings(chosen)), sheet=sheet, encoding=encoding
    )
    batch, notices = batch_and_notices(source)
    notices += own_notices(chosen, source)
    comparison = ComparisonResult(batch, chosen, allowed, source.index, surroundings)
    comparison.units, comparison.shows_properties = optional_scale(units), properties
    if len(batch) == 1:
        terms = own_terms(source)
        comparison.terms = replace(terms, scale=comparison.units or terms.scale)
    estimated = batch.cases.fuel.each("is_estimated").any()
    asked = uncertainty not in (None, "", {})
    if asked or (estimated and len(batch) == 1):
        from combcompare.analysis.uncertainty.propagation import Propagation, uncertain_inputs

        inputs = uncertain_inputs(uncertainty, source)
        propagation = Propagation.of(source, inputs) if inputs else None
        comparison.propagation, comparison.scatter = (propagation, None) if asked else (None, propagation)
    _ = comparison.table
    return with_notices(comparison, notices, source.account)


@with_declared_keywords
@warning_of_guesses
def solve(
    cases: CaseInput,
    method: MethodChoice,
    *,
    columns: Pairs = None,
    sheet: str | None = None,
    encoding: str | None = None,
    fuels: Fuels = None,
    thermo: Thermo = None,
    reference_pressure: Value = None,
    **fields: Unpack[CaseFields],
) -> pd.DataFrame:
    """Run cases through one method, without the reference.

    Parameters
    ----------
    cases : str, Case, dict, list, DataFrame or path
        A fuel, a `Case`, a dict of fields, a list of these, a DataFrame with fields as its columns, or the
        path of a table.
    method : str, dict or callable
        A method's name, a dict as in a study file, or your own function.
    **fields
        The fields of a case, such as ``phi=0.9`` or ``T="25 degC"``. They fill in what the cases leave out.

    Returns
    -------
    DataFrame
        A row for each case, with the temperature `T_K`, the pressure `P_Pa` and the mole fractions.

    Raises
    ------
    InputError
        If the input cannot be used. The message names the cause and the fix.

    Examples
    --------
    >>> solve(Case(fuel="CH4", constraint="UV"), "twelve-species")["T_K"].round(1).tolist()
    [2586.7]
    """
    method = with_workbooks(method, workbook_method)
    chosen, book = make_method(method), fuel_book(fuels, thermo, reference_pressure)
    source = read_cases(
        cases, fields, book, choices_for(columns, own_headings([chosen])), sheet=sheet, encoding=encoding
    )
    batch, notices = batch_and_notices(source)
    warn([*notices, *own_notices([chosen], source)])
    answers = Comparison(batch, knowing_index([chosen], source.index)).answers(chosen.name)
    return labelled(results_table(batch.cases, {chosen.name: answers}), source.index)


@with_declared_keywords
def explain(
    case: CaseInput = None,
    methods: Methods = None,
    *,
    units: str | None = None,
    fuels: Fuels = None,
    thermo: Thermo = None,
    reference_pressure: Value = None,
    **fields: Unpack[CaseFields],
) -> Explanation:
    """Work one case step by step, as a textbook would.

    Parameters
    ----------
    case : str, Case or dict, optional
        A fuel, a `Case`, or a dict of fields.
    **fields
        The fields of a case, such as ``phi=0.9`` or ``T="25 degC"``. They fill in what the case leaves out.

    Returns
    -------
    Explanation
        Print it, or show it in a notebook. Its `table` is the error budget, with each cause's share in K.

    Raises
    ------
    InputError
        If the input cannot be used. The message names the cause and the fix.

    Examples
    --------
    >>> explain("CH4", "enthalpy-balance", phi=0.8)
    <Worked solution for CH4: reference 1996.5 K, enthalpy-balance +19.3 K>
    """
    found = compare(
        case,
        methods,
        units=units,
        fuels=fuels,
        thermo=thermo,
        reference_pressure=reference_pressure,
        **fields,
    )
    if len(found.batch) > 1:
        raise InputError(
            f"explain takes one case, but you gave {len(found.batch)} cases. Pick one of them, or use"
            " compare."
        )
    return Explanation(found)


@with_declared_keywords
@warning_of_guesses
def make_batch(
    cases: CaseInput,
    book: FuelBook | None = None,
    methods: Sequence[Method] = (),
    **fields: Unpack[CaseFields],
) -> Batch:
    """Check cases, and turn them into the arrays that a method is given to solve.

    Parameters
    ----------
    cases : str, Case, dict, list, DataFrame or path
        A fuel, a `Case`, a dict of fields, a list of these, a DataFrame with fields as its columns, or the
        path of a table.
    book : FuelBook, optional
        The fuels and data to use. By default they are the bundled ones.
    methods : list of Method, optional
        Methods that read their answers from columns of the table. Those columns are then accepted.
    **fields
        The fields of a case, such as ``phi=0.9`` or ``T="25 degC"``. They fill in what the cases leave out.

    Returns
    -------
    Batch
        Its `cases` and `reactants` hold arrays in SI. The last axis of each runs over the cases.
    """
    source = read_cases(cases, fields, book or fuel_book(), choices_for(None, own_headings(methods)))
    batch, notices = batch_and_notices(source)
    warn(notices)
    return batch
