"""Every input of a plant file, with a value to try on each kind of boiler, or else the code that reads it."""

from tests.support.described_boilers import FURNACE, WASTE_GAS

# Each signal's unit, and a reading in engine units.
READINGS = {
    **dict.fromkeys(("o2", "flue_o2"), ("%", 3.5)),
    **dict.fromkeys(("co", "h2", "ch4", "nox"), ("ppm", 120)),
    **dict.fromkeys(("steam_pressure", "water_pressure", "reheat_in_pressure", "reheat_out_pressure"), ("bara", 1.4)),
    **dict.fromkeys(("drum_pressure", "feedwater_pressure"), ("bara", 1.7)),
    **dict.fromkeys(("blowdown_flow", "saturated_steam_flow", "own_steam_flow", "spray_flow"), ("kg/s", 0.3)),
    **dict.fromkeys(("steam_flow", "reheat_flow"), ("kg/s", 5)),
    "water_flow": ("kg/s", 60), "fuel_flow": ("kg/s", 0.4), "gas_flow": ("Nm3/s", 20), "ro2": ("%", 9),
    "heat_output": ("kW", 12_000), "aux_power": ("kW", 70), "recirculation": ("%", 8), "air_humidity": ("%", 20),
    **{
        name: ("degC", value)
        for name, value in {
            "flue_temp": 170, "air_temp": 5, "preheated_air_temp": 70, "hot_air_temp": 200, "steam_temp": 300,
            "feedwater_temp": 104, "reheat_in_temp": 250, "reheat_out_temp": 350, "spray_temp": 80, "fuel_temp": 60,
            "water_in_temp": 60, "water_out_temp": 110, "gas_in_temp": 650, "furnace_exit_temp": 950,
            "superheater_gas_in_temp": 900, "superheater_gas_out_temp": 750, "economiser_gas_in_temp": 400,
            "economiser_gas_out_temp": 290, "economiser_water_out_temp": 150, "air_heater_gas_in_temp": 280,
            "air_heater_gas_out_temp": 175,
        }.items()
    },
}  # fmt: skip


def signals(names):
    return {"signals": {name: {"tag": name, "unit": READINGS[name][0]} for name in names.split()}}


_FIRE, _STEAM = "o2 flue_temp air_temp", "steam_flow steam_pressure feedwater_temp"
_TUBES = {"diameter": "32 mm", "pitch_across": "86 mm", "pitch_along": "70 mm", "gas_area": "6 m2"}
_GAS = {"kind": "steam", "fuel": "natural_gas", "rated_output": "25 t/h"}
BOILERS = {
    "gas": _GAS | signals(f"{_FIRE} {_STEAM}"),
    "heat meter": _GAS | {"rated_output": "15 MW", "q5_rated": 1} | signals(f"{_FIRE} heat_output"),
    "hot water": {"kind": "hot_water", "fuel": "fuel_oil", "rated_output": "15 MW"}
    | signals(f"{_FIRE} water_flow water_in_temp water_out_temp"),
    "grate": _GAS | {"fuel": "kuznetsk_coal", "nox": {"grate_area": "12 m2"}} | signals(f"{_FIRE} {_STEAM}"),
    "described": _GAS
    | {
        "fuel": "kuznetsk_coal", "blowdown": 3, "reheat_share": 0.8, "furnace": FURNACE, "nox": {"staged_air": 15},
        "surfaces": [
            {"kind": "superheater", "area": "90 m2", "tubes": _TUBES, "air_leakage": 0.03},
            {"kind": "evaporator", "air_leakage": 0.05},
            {"kind": "economiser", "area": "300 m2", "tubes": _TUBES, "air_leakage": 0.04},
        ],
    }
    | signals(
        f"{_FIRE} {_STEAM} co steam_temp preheated_air_temp recirculation spray_flow economiser_gas_in_temp "
        "reheat_in_pressure reheat_out_pressure reheat_in_temp reheat_out_temp"
    ),
    "waste heat": {"kind": "waste_heat", "rated_output": "25 t/h", "gas_composition": WASTE_GAS}
    | signals(f"gas_flow gas_in_temp flue_temp {_STEAM}"),
}  # fmt: skip

# Keys of `[boilers.NAME]`. Each is tried on every boiler above; one in a list, on each item of it.
BOILER_VALUES = {
    "kind": "steam", "fuel": "nazarovo_lignite", "rated_output": "20 MW", "q3": 0.4, "q4": 3, "q5_rated": 2.5,
    "casing": "insulated", "steam_dryness": 96, "make_up_temp": "10 degC", "air_leakage": 0.11, "blowdown": 6,
    "blowdown_recovery": 50, "reheat_share": 0.5, "fly_ash_share": 0.4, "slag_temp": "900 degC",
    "slag_combustibles": 12, "fly_ash_combustibles": 6, "preheated_air_ratio": 0.9, "condensing": True,
    "atomising": {"steam": 0.3, "pressure": "1 MPa", "temp": "250 degC"},
    "drying_gas": {"share": 0.2, "temp": "400 degC"},
    "own_steam": 4, "auxiliary_kwh_per_gj": 9, "so3_share": 5, "sulphur_retention": 20, "nox_reference_o2": 9,
    "gas_composition": {"N2": 80, "CO2": 20}, "heat_retention": 0.9,
    "accuracy.fuel": 9, "accuracy.air_leakage": 0.2, "accuracy.q3": 1, "accuracy.q4": 5,
    "accuracy.q5": 5, "accuracy.q6": 5,
    "furnace.volume": "120 m3", "furnace.wall_area": "220 m2", "furnace.width": "5 m", "furnace.depth": "5 m",
    "furnace.wall_efficiency": 0.4, "furnace.burner_height": 0.4, "furnace.layout": "floor",
    "furnace.bottom": "semi_open",
    "furnace.coal": "anthracite", "furnace.burner_tilt": 15, "furnace.air_leakage": 0.1, "furnace.mill_leakage": 0.1,
    "furnace.ash_microns": 30, "furnace.flame_parameter": 0.3,
    "surfaces.area": "200 m2", "surfaces.air_leakage": 0.01, "surfaces.fouling": 0.02,
    "surfaces.tubes.diameter": "38 mm",
    "surfaces.tubes.pitch_across": "100 mm", "surfaces.tubes.pitch_along": "90 mm", "surfaces.tubes.gas_area": "4 m2",
    "surfaces.tubes.rows": 3, "surfaces.tubes.arrangement": "in_line", "probe_after": "furnace",
    "recirculation": {"after": "evaporator", "temp": "380 degC"}, "recirculation.entry": "under_burners",
    "nox.method": "correlation", "nox.burner": "injection", "nox.off_regime_map": True, "nox.staged_air": 25,
    "nox.first_zone_fuel": 85, "nox.jet_speed": "60 m/s", "nox.burnout": 0.8, "nox.flame_wall_efficiency": 0.5,
    "nox.furnace_gas": "dry", "nox.grate_area": "8 m2", "nox.coarse_coal": 10, "nox.class": "low_nox",
    "nox.guaranteed": "80 mg/Nm3", "nox_calibration.factor": 0.5,
}  # fmt: skip

FUELS = {
    "gas": {"kind": "gas", "composition": {"CH4": 98, "N2": 2}},
    "oil": {"kind": "liquid", "composition": {"C": 86.6, "H": 13}, "moisture": 0.4},
    "coal": {"kind": "solid", "basis": "daf", "composition": {"C": 90, "H": 4, "O": 6}, "moisture": 8, "ash": 12},
    "like": {"like": "kuznetsk_coal", "lhv": "20 MJ/kg"},
    "by its value": {"kind": "solid", "hhv": "20 MJ/kg", "moisture": 10, "ash": 15},
    "blend": {"kind": "blend", "parts": {"methane": 50, "fuel_oil": 50}},
}
FUEL_VALUES = {
    "kind": "liquid", "composition": {"CH4": 100}, "basis": "dry", "moisture": 0.5, "ash": 0.3, "carbonate_co2": 5,
    "volatiles": 4, "vapour": "20 g/Nm3", "lhv": "46 MJ/kg", "hhv": "44 MJ/kg", "parts": {"methane": 20, "propane": 80},
    "by": "amount", "keep_composition": True, "class": "biomass", "sulphur": 2,
    "price": {"value": 30, "per": "MWh"},
}  # fmt: skip

SENSORS = {
    "analyser": ("o2", {"tag": ["a", "b"], "unit": "%"}),
    "constant": ("air_temp", {"value": 20, "unit": "degC"}),
    "heat counter": ("fuel_flow", {"tag": "gas", "unit": "kWh"}),
    "gas meter": ("fuel_flow", {"tag": "gas", "unit": "m3/h", "reference_temp": "15 degC"}),
    "pressure": ("steam_pressure", {"tag": "p", "unit": "bar", "gauge": True, "on_change": True}),
    "run state": ("running", {"tag": "on"}),
}
SIGNAL_VALUES = {
    "measurement": "other", "where": {"site": "east"}, "reference_temp": "20 degC", "above": 3, "accuracy": 0.77,
    "min": 0.7, "max": 21, "dead_values": [7], "spike": 9, "frozen_after": "7 h", "twin_gap": 0.7, "hold": "7 min",
    "every": "7 min", "max_age": "7 h", "rollover": 1e6, "average_over": "7 min", "heating_value": "higher",
}  # fmt: skip

_ALARMS = " ".join(
    f"{kind}.{key}"
    for kinds, keys in {
        "efficiency o2 flue_temp": "enabled delay margin deadband",
        "co nox": "enabled delay deadband",
        "dew_point sensor stale": "enabled delay",
    }.items()
    for kind in kinds.split()
    for key in keys.split()
)
_INFLUX = (
    "url database measurement token_env user password_env results_measurement since retention_policy timeout ca_file "
    "proxy proxy_user proxy_password_env heed_quality append_only"
)
_SHARING = "config/headers.py boilerhouse/sharing"
# Inputs that act through a job, a reader or a page rather than one balance, by table and the code that reads them.
ELSEWHERE = {
    ("boiler", "boilerhouse/alarms"): "co_limit nox_limit o2_min o2_max flue_temp_max",
    ("boiler.alarms", "boilerhouse/alarms engine/targets/episodes.py"): _ALARMS,
    ("alarms", "boilerhouse/alarms engine/targets/episodes.py"): f"{_ALARMS} notify_env notify_level",
    (
        "boiler",
        "boilerhouse/targets engine/targets",
    ): "target_co target_q4 target_blowdown flue_lag flue_per_water flue_per_air "
    "regime_conditions.air_temp regime_conditions.preheated_air_temp regime_conditions.feedwater_temp "
    "regime_conditions.water_rise regime_conditions.water_in_temp "
    "regime.load regime.efficiency regime.o2 regime.flue_temp",
    ("boiler.rated", "config/regime.py engine/balance/output.py boilerhouse/targets"): "steam_pressure "
    "feedwater_pressure reheat_in_pressure reheat_out_pressure gauge steam_temp feedwater_temp air_temp "
    "reheat_in_temp reheat_out_temp water_in_temp",
    ("boiler", f"{_SHARING} config/regime.py"): "header min_output max_output forbidden available must_run "
    "fixed_output start_fuel start_cost start_time least_run least_rest ramp_percent_per_min map_uncertainty "
    "nox_by_load.load nox_by_load.nox other_fuels.fuel other_fuels.regime.load other_fuels.regime.efficiency "
    "other_fuels.regime.o2 other_fuels.regime.flue_temp other_fuels.nox_by_load.load other_fuels.nox_by_load.nox",
    ("boiler", "ingest/pipeline engine/cycling"): "control hot_standby standby_loss start_up",
    ("boiler", "boilerhouse"): "fuel_from cleaning_cost",
    ("boiler", "config/inside.py config/geometry.py engine/inside"): "constants surfaces.kind surfaces.name "
    "furnace.burner_tiers",
    (
        "boiler.nox_calibration",
        "ingest/pipeline/nox.py engine/emissions boilerhouse/cli boilerhouse/diagnostics",
    ): "terms.slope terms.centre terms.low terms.high method fuel_kind points error",
    (
        "boiler.signals",
        "config/signals.py config/boilers.py ingest/pipeline boilerhouse/targets",
    ): "tag value unit basis "
    "gauge on_change counter per_row spot separate_sample calibrated_at.pressure calibrated_at.gauge "
    "calibrated_at.temp source register table type scale",
    ("signal", "engine/cross_checks.py ingest/pipeline"): "feedwater_flow firing_rate running",
    ("fuel", "config/fuels.py"): "like density reference_temp price.heating_value",
    ("meters", "config/meters.py"): "measures fuel boilers",
    ("plant", "config ingest boilerhouse"): "name timezone step data_dir language units currency shifts day_starts "
    "barometric late_readings keep_detail keep_readings sample_file",
    ("plant", "ingest/sources/files"): "date_order decimal encoding repeated_hour sheet good_quality",
    ("source", "ingest/sources config/feeds.py config/load.py"): _INFLUX,
    ("sources", "ingest/sources config/feeds.py config/load.py"): f"{_INFLUX} host port unit_id every word_order "
    "certificate private_key private_key_password_env server_certificate security_mode security_policy table "
    "time_column tag_column value_column quality_column timezone path pattern settle",
    ("simulation", "ingest/sources/simulator"): "start seed events.kind events.boiler events.from events.until "
    "events.size events.shift events.signal",
    ("sharing", _SHARING): "objective curves history least_saving hold payback headers.reserve headers.survive_trip "
    "headers.nox_cap regulating_room",
    ("reports", "boilerhouse/reports"): "periods formats wait make_up signatures",
    ("access", "dashboard config/access.py"): "anyone_may_look sign_in_lasts users.may users.password_hash "
    "oidc.server_metadata_url oidc.client_id oidc.client_secret_env oidc.dashboard_url oidc.may_look oidc.may_change "
    "oidc.address_claim",
    ("backups", "boilerhouse"): "folder every keep",
}
