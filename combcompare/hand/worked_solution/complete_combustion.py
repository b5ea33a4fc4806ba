"""Write the working of complete combustion: the products, the heat released, and any water that condenses."""

import math
from dataclasses import replace

import numpy as np

from combcompare.hand.flames.complete import WATER_GAS, WITH_UNBURNT, Closure
from combcompare.hand.method import HandMethod, Solved
from combcompare.hand.worked_solution import notation
from combcompare.hand.worked_solution.equilibrium import final_pressure, without_traces
from combcompare.hand.worked_solution.notation import (
    T0,
    R,
    Sheet,
    Term,
    amounts,
    atoms_of,
    enthalpies,
    equation,
    gas_at_start,
    kilojoules,
    number,
    total,
)
from combcompare.mixture.products import oxygen_deficit
from combcompare.mixture.reactants import TP, UNBURNT, Reactants, supplied
from combcompare.thermo.constants import ELEMENTS
from combcompare.thermo.data import COMPLETE, shift_constant
from combcompare.thermo.water import saturation_pressure

Moles = dict[str, float]


def is_shared(reactants: Reactants) -> bool:
    """Return whether carbon and hydrogen compete for too little oxygen, so that the closure matters."""
    atoms = atoms_of(reactants.elements[:, 0])
    return bool(oxygen_deficit(reactants.elements)[0] > 0 and atoms["C"].value and atoms["H"].value)


def _has_own_products(solved: Solved) -> bool:
    """Return whether the closure makes other products of this case than the balanced equation allows."""
    closure: Closure = solved.options.get("closure", WATER_GAS)
    is_rich = bool(oxygen_deficit(solved.reactants.elements)[0] > 0)
    return closure.CO_share is not None or ((closure.all_CO or closure.unburnt) and is_rich)


def _inert(atoms: dict[str, Term]) -> dict[str, tuple[str, Term]]:
    """Return the formula and the amount of each product that holds neither carbon nor hydrogen."""
    return {
        "N2": ("N/2", atoms["N"] / 2),
        "SO2": ("S", atoms["S"]),
        **{gas: (gas, atoms[gas]) for gas in ("Ar", "He")},
    }


def _oxygen_needed(atoms: dict[str, Term]) -> tuple[str, Term]:
    formula, needed = "2 C + H/2", atoms["C"] * 2 + atoms["H"] / 2
    return (f"{formula} + 2 S", needed + atoms["S"] * 2) if atoms["S"].value else (formula, needed)


def _deficit(sheet: Sheet, atoms: dict[str, Term]) -> Term:
    formula, needed = _oxygen_needed(atoms)
    return sheet.line("d", f"{formula} - O", needed - atoms["O"], "mol")


def _all_to_CO(sheet: Sheet, reactants: Reactants) -> Moles:
    atoms = atoms_of(reactants.elements[:, 0])
    sheet.say("Here the whole deficit of oxygen atoms, d, goes to CO, and all hydrogen burns.")
    d = _deficit(sheet, atoms)
    found = {"CO": ("d", d), "CO2": ("C - d", atoms["C"] - d), "H2O": ("H/2", atoms["H"] / 2)}
    moles = _amounts(sheet, found | _inert(atoms), signed=True)
    if moles.get("CO2", 0.0) < 0:
        sheet.say("The CO2 is negative, which no real gas can be. The sums go on with it as it is.")
    return moles


def _with_given_CO(sheet: Sheet, reactants: Reactants, share: float) -> Moles:
    atoms = atoms_of(reactants.elements[:, 0])
    sheet.say(
        f"Here a share s = {share:g} of the carbon burns only to CO. Complete combustion would lack d moles"
        " of oxygen atoms, which is negative if the mixture is lean."
    )
    d, C, water = _deficit(sheet, atoms), atoms["C"], atoms["H"] / 2
    CO = number(share) * C
    found = {"CO": ("s C", CO), "CO2": ("C - s C", C - CO)}
    if CO.value >= d.value:
        found |= {"H2O": ("H/2", water), "O2": ("(s C - d) / 2", (CO - d) / 2)}
    else:
        found |= {"H2": ("d - s C", d - CO), "H2O": ("H/2 - (d - s C)", water - (d - CO))}
    return _amounts(sheet, found | _inert(atoms))


def _with_fuel_left(sheet: Sheet, reactants: Reactants) -> Moles:
    atoms, held = atoms_of(reactants.elements[:, 0]), supplied(reactants).combustible.atoms[:, 0]
    own = {element: number(n, "mol/mol") for element, n in zip(ELEMENTS, held, strict=True) if n}
    listed = ", ".join(f"{element}(fuel) = {n.text}" for element, n in own.items())
    sheet.say(
        "Here the oxygen burns as much fuel as it can, completely, and the deficit of oxygen atoms, d, leaves"
        f" u moles of it unburnt, as a gas. What burns in the fuel has {listed}."
    )
    d = _deficit(sheet, atoms)
    takers = [element for element in "CHS" if element in own]
    formula = " + ".join("H(fuel)/2" if element == "H" else f"2 {element}(fuel)" for element in takers)
    needed = total(own[element] / 2 if element == "H" else own[element] * 2 for element in takers)
    if "O" in own:
        formula, needed = f"{formula} - O(fuel)", needed - own["O"]
    u = sheet.line("u", f"d / ({formula})", d / needed, "mol")
    found = {"CO2": ("C", atoms["C"]), "H2O": ("H/2", atoms["H"] / 2), **_inert(atoms)}
    for gas, element in (("CO2", "C"), ("H2O", "H"), ("N2", "N"), ("SO2", "S")):
        if element in own:
            formula, burnt = f"{element} - u {element}(fuel)", atoms[element] - u * own[element]
            found[gas] = (f"({formula}) / 2", burnt / 2) if element in "HN" else (formula, burnt)
    return _amounts(sheet, found) | {UNBURNT: u.value}


def element_balances(sheet: Sheet, reactants: Reactants) -> Moles:
    """Write and return the amounts of the products, as far as the atoms alone settle them."""
    atoms, lacking = atoms_of(reactants.elements[:, 0]), oxygen_deficit(reactants.elements)[0]
    C, H, O = (atoms[element] for element in "CHO")
    found, (formula, needed) = _inert(atoms), _oxygen_needed(atoms)
    if lacking <= 0:
        found = {"CO2": ("C", C), "H2O": ("H/2", H / 2), **found}
        if lacking:
            found["O2"] = (f"(O - ({formula})) / 2", (O - needed) / 2)
    else:
        sheet.say("Oxygen is short by d moles of atoms, each of which leaves a mole of CO or of H2 unburnt.")
        d = _deficit(sheet, atoms)
        if not H.value:
            found = {"CO": ("d", d), "CO2": ("C - d", C - d), **found}
        elif not C.value:
            found = {"H2": ("d", d), "H2O": ("H/2 - d", H / 2 - d), **found}
    return _amounts(sheet, found)


def _amounts(sheet: Sheet, found: dict[str, tuple[str, Term]], *, signed: bool = False) -> Moles:
    return {
        gas: sheet.line(f"n({gas})", formula, term, "mol").value
        for gas, (formula, term) in found.items()
        if (abs(term.value) if signed else term.value) > 1e-12
    }


def heat_released(sheet: Sheet, reactants: Reactants, moles: Moles) -> Term:
    """Write and return Q, the heat that the reaction gives off at 25 °C and constant pressure, in kJ."""
    formation = enthalpies(reactants, [*moles], T0.value, "ΔHf")
    _, products = sheet.sums([*moles], amounts(moles), formation)
    formula = "Σ n ΔHf (reactants) - Σ n ΔHf (products)"
    return sheet.line("Q", formula, kilojoules(reactants.standard_enthalpy) - products, "kJ")


def heat_of_reaction(sheet: Sheet, solved: Solved, moles: Moles) -> Term:
    """Return the heat of reaction in kJ, which is Q, or Qv at constant volume.

    A Q that is the same for every method is on the page already, and is not written again.
    """
    reactants = solved.reactants
    heat = heat_released(
        sheet if is_shared(reactants) or _has_own_products(solved) else Sheet(), reactants, moles
    )
    if not solved.closed:
        return heat
    n = sheet.line("n", "Σ n", number(sum(moles.values()), "mol"), "mol")
    return sheet.line("Qv", "Q + (n - n1) R T0", heat + (n - gas_at_start(reactants)[0]) * R * T0, "kJ")


class BurntGas:
    """This class writes the working of one method's products.

    What does not depend on the temperature is written once, before the trials.
    """

    def __init__(self, sheet: Sheet, solved: Solved) -> None:
        self._sheet, self._solved, reactants = sheet, solved, solved.reactants
        closure: Closure = solved.options.get("closure", WATER_GAS)
        self._shared = is_shared(reactants)
        self.varies = self._shared and closure == WATER_GAS
        self._settled = element_balances(Sheet(), reactants)  # the page has shown these already
        self._heat: Term | None = None
        if closure.CO_share is not None:
            self._shared, self._settled = True, _with_given_CO(sheet, reactants, closure.CO_share)
        elif _has_own_products(solved):
            self._shared = True
            self._settled = (_all_to_CO if closure.all_CO else _with_fuel_left)(sheet, reactants)
        elif self._shared and closure.hydrogen_first:
            sheet.say("The hydrogen burns first: x, the amount of CO, is the lesser of d and C.")
            C, _, d = self._competing()
            self._settled = self._with_CO(sheet.line("x", "", min(d, C, key=lambda term: term.value), "mol"))
        elif self._shared:
            sheet.say(
                "The water-gas shift, CO2 + H2 = CO + H2O, shares the oxygen. With x moles of CO, its"
                " constant is K = x (H/2 - d + x) / ((C - x) (d - x)), which is a quadratic in x."
            )
            sheet.blocks.append(equation("a x² - b x + c = 0"))
            if closure.shift_K:
                self._settled = self._shifted(sheet.line("K", "", number(closure.shift_K)))

    def at(self, T: Term) -> Moles:
        """Return the products' amounts at T, and write the water-gas shift if they depend on T."""
        moles = self._settled
        if self.varies:
            K = shift_constant(self._solved.reactants.thermo, np.array([T.value]))[0]
            gibbs = number(-R.value * T.value * math.log(K), "kJ/mol")
            self._sheet.say(f"At {T.text}, the data give the shift a ΔG of {gibbs.text}.")
            moles = self._shifted(self._sheet.line("K", "exp(-ΔG / (R T))", (gibbs / (R * T)).exp_of_minus()))
        return {gas: moles[gas] for gas in WITH_UNBURNT if gas in moles}

    def heat(self, moles: Moles) -> Term:
        """Return the heat of reaction in kJ, and write it again only if the amounts vary with T."""
        if self._heat and not self.varies:
            return self._heat
        self._heat = heat_of_reaction(self._sheet, self._solved, moles)
        return self._heat

    def at_given_T(self) -> None:
        """Write the products of a case whose temperature is given."""
        if not self._shared:
            self._sheet.say("The products are those of the balanced equation, whatever the temperature.")
            return
        moles = self.at(number(self._solved.T, "K"))
        self._sheet.sums([*moles], amounts(moles))

    def _competing(self) -> tuple[Term, Term, Term]:
        elements = self._solved.reactants.elements
        atoms = atoms_of(elements[:, 0])
        return atoms["C"], atoms["H"], number(oxygen_deficit(elements)[0], "mol")

    def _shifted(self, K: Term) -> Moles:
        (C, H, d), line = self._competing(), self._sheet.line
        a = line("a", "K - 1", K - 1)
        b = line("b", "K (C + d) + H/2 - d", K * (C + d) + H / 2 - d, "mol")
        c = line("c", "K C d", K * C * d, "mol²")
        x = number(2) * c / (b + (b.squared() - number(4) * a * c).root())
        return self._with_CO(line("x", "2 c / (b + √(b² - 4 a c))", x, "mol"))

    def _with_CO(self, x: Term) -> Moles:
        C, H, d = self._competing()
        others = {"CO2": ("C - x", C - x), "H2O": ("H/2 - d + x", H / 2 - d + x), "H2": ("d - x", d - x)}
        return self._settled | {"CO": x.value} | _amounts(self._sheet, others)


def heat_working(sheet: Sheet, method: HandMethod, solved: Solved) -> Term:
    """Write the balance of cooled products, and return their heat beyond any loss, in kJ per mole of fuel."""
    T = number(solved.T, "K")
    if np.isnan(solved.reactants.T_products[0]):
        sheet.say(
            "The loss cools the products below their dew point. T is found by trial, until no heat is left"
            f" to give off. The last trial is at T = {T.text}."
        )
    else:
        sheet.say(f"The products leave at T = {T.text}.")
    moles = _products(sheet, method, solved, T)
    sheet.say(
        f"With all water as vapour, find by how much they exceed {notation.energy_kept(solved)}. What they"
        " lack is the heat given off, q."
    )
    over = (method.surplus_working or notation.surplus_of)(sheet, solved, moles, T)
    if not solved.liquid:
        return sheet.line("q", "-surplus", number(-over.value, "kJ"), "kJ")
    liquid = _condensate(sheet, solved, moles, T)
    return sheet.line("q", "n(liquid) L - surplus", liquid * _latent_heat(sheet, solved, T) - over, "kJ")


def _products(sheet: Sheet, method: HandMethod, solved: Solved, T: Term) -> dict[str, float]:
    """Write and return the products' amounts at T, with the condensate counted as vapour."""
    moles = dict(solved.moles)
    if tuple(moles) == COMPLETE or "closure" in solved.options:
        return BurntGas(sheet, solved).at(T)
    if solved.liquid:
        moles["H2O"] += solved.liquid
        shift = (
            ", but the water-gas shift goes on" if oxygen_deficit(solved.reactants.elements)[0] > 0 else ""
        )
        sheet.say(f"In a gas this cold, almost nothing dissociates{shift}.")
        return without_traces(moles)
    P = solved.reactants.P
    if solved.closed:
        n = number(sum(moles.values()), "mol")
        sheet.say(f"The pressure and the amounts are found together, with n = {n.text} of gas.")
        P = np.array([1e5 * sheet.line("P", "P1 n T / (n1 T1)", final_pressure(solved, n), "bar").value])
        sheet.say("In the check that follows, this pressure stands for P1.")
    state = replace(solved.reactants, constraint=np.array([TP]), T=np.array([solved.T]), P=P)
    sheet.blocks += method.working(replace(solved, reactants=state))
    return without_traces(moles)


def _condensate(sheet: Sheet, solved: Solved, moles: dict[str, float], T: Term) -> Term:
    ps, water = number(float(saturation_pressure(T.value)) / 1e5, "bar"), number(moles["H2O"], "mol")
    P1, (n1, T1) = number(solved.reactants.P[0] / 1e5, "bar"), gas_at_start(solved.reactants)
    dry = number(sum(moles.values()) - moles["H2O"], "mol")
    sheet.say(f"Water saturates at ps = {ps.text}, and beyond that it condenses. The dry gas is {dry.text}.")
    if solved.closed:
        vapour = sheet.line("n(vapour)", "n1 T1 ps / (P1 T)", n1 * T1 * ps / (P1 * T), "mol")
    elif P1.value - ps.value > 1e-4 * P1.value:
        vapour = sheet.line("n(vapour)", "n(dry) ps / (P1 - ps)", dry * ps / (P1 - ps), "mol")
    else:
        sheet.say("Steam alone condenses at its boiling point, as far as the loss demands.")
        vapour = sheet.line("n(vapour)", "", number(solved.moles["H2O"], "mol"), "mol")
    return sheet.line("n(liquid)", "n(H2O) - n(vapour)", water - vapour, "mol")


def _latent_heat(sheet: Sheet, solved: Solved, T: Term) -> Term:
    h = notation.enthalpies(solved.reactants, ["H2O", "H2O(L)"], T.value).values
    vapour, liquid = (number(value, "kJ/mol") for value in h)
    sheet.say(f"At T, water's h is {vapour.text} as vapour and {liquid.text} as liquid.")
    if solved.closed:
        return sheet.line("L", "h(vapour) - h(liquid) - R T", vapour - liquid - R * T, "kJ/mol")
    return sheet.line("L", "h(vapour) - h(liquid)", vapour - liquid, "kJ/mol")
