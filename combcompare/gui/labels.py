"""What the controls are called. Messages quote these same words."""

FIELDS = {
    "fuel": "Fuel",
    "oxidizer": "Oxidizer",
    "phi": "φ",
    "air_ratio": "Air ratio λ",
    "excess_air": "Excess air",
    "air_fuel_ratio": "Air-fuel ratio",
    "flue_O2": "O2 in the flue gas",
    "flue_CO2": "CO2 in the flue gas",
    "T_target": "Target flame T",
    "T": "T of both streams",
    "T_fuel": "Fuel inlet T",
    "T_oxidizer": "Oxidizer inlet T",
    "P": "Pressure",
    "humidity": "Humidity",
    "constraint": "Constraint",
    "egr": "Recirculation (EGR)",
    "T_products": "Exit T",
    "heat_loss": "Heat loss",
    "fuel_flow": "Fuel flow",
    "ultimate": "Ultimate analysis, mass %",
    "basis": "Basis",
    "moisture": "Moisture",
    "air_dried_moisture": "Air-dried moisture",
    "ash": "Ash",
    "formula": "Formula",
    "phase": "Phase",
    "hhv": "Higher heating value",
    "lhv": "Lower heating value",
    "hhv_v": "HHV from a bomb",
    "lhv_v": "LHV from a bomb",
    "hf": "Enthalpy of formation",
    "cp": "Heat capacity",
    "correlation": "Correlation",
}
METHODS, TOLERANCE, UNCERTAINTY, DATA = "Methods", "Tolerance", "Uncertainty", "Thermodynamic data"
OWN_FUEL = "The fuel's own data"

# Wherever a table is uploaded.
COLUMNS, SKIP, SHEET, ENCODING = "How each column is read", "Leave out bad rows", "Sheet", "Code page"
OWN_COLUMN = "Column of your own results"

# Check my work.
A_NUMBER, A_TABLE, A_WORKBOOK, EXAMPLE = "A number", "A table", "A workbook", "The example workbook"
MINE, CELLS, ANSWER, RESIDUAL = "Your answer", "Input cells", "Answer cell", "Cell that must become zero"

# Fuel and exhaust.
EVERYTHING, UNKNOWN_FUEL = "Every quantity", "The fuel is unknown"
CONDITIONS = {
    "T_stack": "Stack temperature",
    "T_air": "Air temperature",
    "reference_O2": "Reference O2",
    "P_air": "Air pressure",
    "air_O2": "O2 in air",
    "HC_carbons": "Carbons in HC",
    "T_frozen": "Chemistry freezes at",
    "fuel_density": "Fuel density",
    "orifice": "Orifice constant",
}

# Reaction.
CONSTANTS = "Your own constants"
REACTION = {
    "T": "Temperature",
    "hf": "Enthalpies of formation",
    "cp": "Heat capacities",
    "cp_over_R": "cp/R = A + BT + CT²",
    "boils": "Boiling points and latent heats",
    "dH": "Heat of reaction at 25 °C",
}
