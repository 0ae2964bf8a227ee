"""Burning worked out from atoms and Cantera's own enthalpies, sharing nothing with the engine. Heat is in kJ."""

from functools import cache

import cantera

NM3 = 22.414  # in a kmol
ATOMIC = {"C": 12.011, "H": 1.008, "O": 15.999, "N": 14.007, "S": 32.06}
LATENT = 44_004.0  # kJ/kmol of water at 25 °C
USUAL_HUMIDITY = 0.010 * 28.96 / 18.015  # kmol per kmol of dry air


@cache
def species():
    return {one.name: one for one in cantera.Species.list_from_file("nasa_gas.yaml")}


def enthalpy(moles, temp):
    return sum(amount * species()[name].thermo.h(temp + 273.15) / 1000 for name, amount in moles.items())


def warming(moles, cold, hot):
    return enthalpy(moles, hot) - enthalpy(moles, cold)


def gas_moles(composition):
    """In a Nm3."""
    return {name: share / 100 / NM3 for name, share in composition.items()}


def atoms_of(moles):
    return {atom: sum(n * species()[name].composition.get(atom, 0) for name, n in moles.items()) for atom in ATOMIC}


def solid_atoms(elements, moisture):
    """In a kg, with its water."""
    atoms = {atom: elements.get(atom, 0) / 100 / mass for atom, mass in ATOMIC.items()}
    return atoms | {"H": atoms["H"] + 2 * moisture / 1801.5, "O": atoms["O"] + moisture / 1801.5}


def burnt(atoms, dry_o2, humidity=USUAL_HUMIDITY):
    """The air and the flue gas, in kmol."""
    need, x = atoms["C"] + atoms["H"] / 4 + atoms["S"] - atoms["O"] / 2, dry_o2 / 100
    spare = x * (atoms["C"] + atoms["S"] + atoms["N"] / 2 + 79 / 21 * need) / (1 - x / 0.21)
    air = {"O2": need + spare, "N2": 79 / 21 * (need + spare), "H2O": humidity * (need + spare) / 0.21}
    flue = {"CO2": atoms["C"], "SO2": atoms["S"], "O2": spare, "N2": air["N2"] + atoms["N"] / 2}
    return air, flue | {"H2O": atoms["H"] / 2 + air["H2O"]}


def gas_lhv(composition):
    fuel = gas_moles(composition)
    air, flue = burnt(atoms_of(fuel), 0, 0)
    return enthalpy(fuel, 25) + enthalpy(air, 25) - enthalpy(flue, 25)


def gas_hhv(composition):
    return gas_lhv(composition) + LATENT * atoms_of(gas_moles(composition))["H"] / 2


def heat_from_gas(composition, o2, flue_temp, air_temp, fuel_temp, humidity=USUAL_HUMIDITY):
    """What a Nm3 gives up between the burner and the stack, with any water that condenses there."""
    fuel = gas_moles(composition)
    air, flue = burnt(atoms_of(fuel), o2, humidity)
    heat = enthalpy(fuel, fuel_temp) + enthalpy(air, air_temp) - enthalpy(flue, flue_temp)
    if flue_temp > 60:
        return heat
    water = cantera.Water()
    water.TQ = flue_temp + 273.15, 1
    pressure, vapour = water.P, water.enthalpy_mole
    water.TQ = flue_temp + 273.15, 0
    kept = (sum(flue.values()) - flue["H2O"]) * pressure / (101_325 - pressure)
    return heat + max(flue["H2O"] - kept, 0) * (vapour - water.enthalpy_mole) / 1000
