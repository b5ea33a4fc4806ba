"""One case whose products leave at a given temperature: each method's heat."""

import numpy as np
import pandas as pd

from combcompare.adapters.protocol import REFERENCE
from combcompare.document import NO_VALUE, Block, Grid, Paragraph, figures, fixed, signed
from combcompare.mixture.case_arrays import Cases


def heat_grid(rows: pd.DataFrame, cases: Cases | None = None) -> Grid:
    fuel = cases.fuel.distinct[cases.fuel.index[0]] if cases else None
    heat, gap = rows["heat_J_kg"].to_numpy(), rows["dheat_J_kg"].to_numpy()
    is_reference = rows["method"] == REFERENCE
    with np.errstate(all="ignore"):
        share = 100 * gap / np.abs(heat - gap)
    columns = {
        "method": rows["method"].tolist(),
        "heat [kJ/kg]": [fixed(q / 1e3) for q in heat],
        "gap [kJ/kg]": np.where(is_reference, "reference", [signed(dq / 1e3) for dq in gap]).tolist(),
        "gap [%]": np.where(
            is_reference, "", [signed(x) if np.isfinite(x) else NO_VALUE for x in share]
        ).tolist(),
    }
    if fuel and fuel.has_molar_mass:
        columns["heat [kJ/mol]"] = [fixed(q * fuel.molar_mass / 1e3, 2) for q in heat]
    if "heat_W" in rows:
        columns["power [kW]"] = [figures(watts / 1e3, 5) for watts in rows["heat_W"]]
    if rows["constraint"].iloc[0] == "UV":
        columns["P [bar]"] = [figures(P / 1e5) for P in rows["P_Pa"]]
    columns["status"] = rows["status"].tolist()
    has_loss = rows.iloc[0].get("heat_loss_J_kg", 0) > 0
    caption = "Heat given off by the fuel as fired" + (", beyond the loss" if has_loss else "")
    lines = [list(line) for line in zip(*columns.values(), strict=True)]
    return Grid(list(columns), lines, caption, align="l" + "r" * (len(columns) - 2) + "l")


def heat_remarks(rows: pd.DataFrame, cases: Cases) -> list[Block]:
    """What the reference condenses, and what a fuel flow makes of the loss."""
    said, flow = [], cases.fuel_flow[0]
    if (
        "condensed_kg_kg" in rows
        and (water := rows["condensed_kg_kg"][rows["method"] == REFERENCE].max()) > 0
    ):
        said.append(
            f"Below the dew point, {water:.4g} kg of water condenses per kg of fuel, and gives up its"
            " latent heat."
        )
    if flow > 0 and cases.heat_loss[0]:
        said.append(f"At this fuel flow, the loss is {figures(flow * cases.heat_loss[0] / 1e3)} kW.")
    elif flow > 0 and np.isnan(cases.T_products[0]):
        said.append("The fuel flow changes nothing here. For a power, give T_products or heat_loss.")
    return [Paragraph(text) for text in said]
