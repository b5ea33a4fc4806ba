"""Physical constants, and the elements that a case may hold."""

import numpy as np

R = 8.31446261815324  # J/mol/K
T_STANDARD = 298.15
T_ICE = 273.15
P_STANDARD = 1e5  # every entropy in the package is for 1 bar
NORMAL_VOLUME = R * T_ICE / 101325.0  # m3/mol at 0 °C and 1 atm

ELEMENTS = ("C", "H", "O", "N", "S", "Ar", "He")
# Rows of an array over ELEMENTS. The twelve-species scheme balances the first four; the rest do not react.
CARBON, HYDROGEN, OXYGEN, NITROGEN, SULPHUR = range(5)
CHON, BEYOND_CHON = slice(SULPHUR), slice(SULPHUR, None)
ATOMIC_MASS = 1e-3 * np.array([12.011, 1.008, 15.999, 14.007, 32.06, 39.95, 4.002602])  # as in Cantera
OXYGEN_DEMAND = np.array([1.0, 0.25, -0.5, 0.0, 1.0, 0.0, 0.0])  # mol O2 to burn each atom completely

# No flame temperature is sought outside these.
T_COLDEST = 150.0
T_HOTTEST = 30000.0
