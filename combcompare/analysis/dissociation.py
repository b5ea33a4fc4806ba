"""Find what each reaction's dissociation costs, and the temperatures at which it starts to matter."""

from dataclasses import replace

import numpy as np
import pandas as pd

from combcompare.adapters.protocol import Batch
from combcompare.adapters.run import Answers
from combcompare.hand.flames.complete import dot
from combcompare.hand.flames.enthalpy_balance import enthalpy_balance
from combcompare.hand.flames.twelve_species import SPECIES, twelve_species
from combcompare.mixture.reactants import CONSTRAINTS, TP
from combcompare.thermo.data import MOLE_CHANGE, REACTING, REACTION_KEYS, STOICHIOMETRY

RULE_OF_THUMB = 1500.0  # K, above which dissociation is said to matter
ONSET_LOSSES = (1, 10, 50)  # K
_EXTENTS = np.linalg.pinv(STOICHIOMETRY.T)
_LEANEST = 0.01
_HALVINGS, _FEW = 20, 30


def losses(batch: Batch, complete: Answers, equilibrium: Answers) -> pd.DataFrame:
    """Return the kelvins and the energy that each of the eight reactions costs in each case.

    The reactions are independent, so the change from complete products to equilibrium splits into eight
    extents.

    Each ties up its extent times its heat of reaction at the flame temperature. That energy, over the
    mean heat capacity of the complete products between the two temperatures, is its share of the kelvins.
    """
    reactants, species = batch.reactants, batch.thermo.twelve
    burnt, dissociated = complete.moles(SPECIES), equilibrium.moles(SPECIES)
    T_burnt, T = np.nan_to_num(complete.T, nan=1000.0), np.nan_to_num(equilibrium.T, nan=1000.0)
    enthalpies = species.enthalpy(T)
    heats = STOICHIOMETRY @ enthalpies[REACTING] - np.outer(MOLE_CHANGE, reactants.expansion * T)
    energies = heats * (_EXTENTS @ (dissociated - burnt)[REACTING])
    span = np.where(np.abs(T_burnt - T) < 1e-3, 1e-3, T_burnt - T)
    capacity = reactants.heat_capacity(
        dot(burnt, species.enthalpy(T + span) - enthalpies) / span, complete.gas_moles
    )
    capacity[complete.gas_moles == 0] = np.inf  # nothing dissociates where no gas is left
    kelvins = energies / capacity * (reactants.constraint != TP)
    kelvins[:, np.isfinite(batch.cases.T_products)] = 0.0  # there it costs heat alone
    columns = {"id": batch.cases.id, "T_complete_K": complete.T, "dT_K": complete.T - equilibrium.T}
    for name in ("CO2", "H2O"):
        before, after = burnt[SPECIES.index(name)], dissociated[SPECIES.index(name)]
        columns[f"degree_{name}"] = 1 - after / np.where(before > 0, before, np.nan)
    columns |= {f"dT_{key}_K": values for key, values in zip(REACTION_KEYS, kelvins, strict=True)}
    per_kg = energies / batch.cases.fuel.each("molar_mass")
    columns |= {f"energy_{key}_J_kg": values for key, values in zip(REACTION_KEYS, per_kg, strict=True)}
    return pd.DataFrame(columns)


def onset(batch: Batch) -> pd.DataFrame:
    """Return the temperatures of complete combustion at which dissociation costs 1, 10 and 50 K.

    Each case keeps its streams and its pressure, and a very lean mixture is enriched towards φ = 1. A value
    is NaN if the loss is never that large, or is so from the start.
    """
    cases = batch.cases
    table = pd.DataFrame(
        {
            "fuel": cases.fuel.text("name"),
            "oxidizer": cases.oxidizer.text("name"),
            "constraint": np.array(CONSTRAINTS)[cases.constraint],
            "T_oxidizer_K": cases.T_oxidizer,
            "P_initial_Pa": cases.P,
        }
    )
    wanted = np.tile(np.arange(len(cases)), len(ONSET_LOSSES))
    target = np.repeat(ONSET_LOSSES, len(cases))

    def complete_and_loss(phi: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the temperature of complete combustion and the loss, for several rows of φ."""
        tried = replace(cases.take(np.tile(wanted, len(phi))), phi=phi.ravel())
        reactants = Batch(tried, batch.thermo).reactants
        T = enthalpy_balance(reactants).T
        return T.reshape(phi.shape), (T - twelve_species(reactants).T).reshape(phi.shape)

    ends = np.array([[_LEANEST], [1.0]]).repeat(len(target), axis=1)
    when_lean, when_rich = complete_and_loss(ends)[1]
    bracketed = (when_lean < target) & (when_rich >= target) & ~cases.is_feed[wanted]
    # A small batch costs what one case does, so all that the next few halvings may need is solved together.
    ahead, each = 5 if len(target) < _FEW else 2, np.arange(len(target))
    for _ in range(_HALVINGS // ahead):
        phi = np.linspace(ends[0], ends[1], 2**ahead + 1)
        (complete, loss), lean = complete_and_loss(phi), np.zeros(len(target), int)
        for step in 2 ** np.arange(ahead)[::-1]:
            T = complete[lean + step, each]
            lean += step * (loss[lean + step, each] < target)
        ends = phi[[lean, lean + 1], each]
    for kelvins, found in zip(
        ONSET_LOSSES, np.where(bracketed, T, np.nan).reshape(-1, len(cases)), strict=True
    ):
        table[f"T_loss_{kelvins}K_K"] = found
    return table
