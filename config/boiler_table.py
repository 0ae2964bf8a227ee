"""`[boilers.NAME]` as it is written."""

from typing import Annotated, Literal

from pydantic import Field

from config.alarms import BoilerAlarms
from config.fields import Duration, OutputField, Percent, Share, Table, Temperature, Text, quantity
from config.geometry import BoilerInside
from config.meters import SharedMeter
from config.regime import RatedTable, RegimeRow
from config.sharing import BoilerSharing
from config.signals import SignalTables
from engine.balance.boiler import BoilerKind, Casing, Control
from engine.series import MINUTE

Loss = Annotated[float, Field(ge=0, le=40)]
Spread = Annotated[float, Field(ge=0, le=200)]


class Atomising(Table):
    steam: Annotated[float, Field(gt=0, le=1)]  # kg per kg of fuel
    pressure: Annotated[float, quantity("MPa", "1.6 MPa", 0.1, 22)]  # absolute
    temp: Temperature | None = None


class DryingGas(Table):
    share: Share
    temp: Temperature


class AccuracyTable(Table):
    """95 % half-widths of what is assumed; see engine.balance.uncertainty.Accuracy."""

    fuel: Spread | None = None
    air_leakage: Share | None = None
    q3: Loss | None = None
    q4: Spread | None = None
    q5: Spread | None = None
    q6: Spread | None = None


class BoilerTable(BoilerSharing, BoilerInside, BoilerAlarms):
    kind: BoilerKind
    fuel: Text | None = None
    rated_output: OutputField
    min_output: OutputField | None = None
    q3: Loss | None = None
    q4: Loss | None = None
    q5_rated: Loss | None = None
    casing: Casing | None = None
    control: Control | None = None
    hot_standby: bool = False
    standby_loss: Annotated[float, quantity("kW", "60 kW", 0, 1e6)] | None = None
    fuel_from: Literal["meter", "balance"] | None = None  # None: the meter for gas and oil, the balance for solids
    steam_dryness: Annotated[float, Field(ge=50, le=100)] = 100.0
    make_up_temp: Annotated[float, quantity("degC", "10 degC", 0.1, 200)] | None = None
    air_leakage: Share | None = None
    blowdown: Loss = 0.0
    blowdown_recovery: Annotated[float, Field(ge=0, le=100)] = 0.0
    reheat_share: Annotated[float, Field(ge=0, le=1.5)] | None = None
    fly_ash_share: Share = 0.95
    slag_temp: Temperature = 600.0
    slag_combustibles: Annotated[float, Field(ge=0, le=80)] | None = None
    fly_ash_combustibles: Annotated[float, Field(ge=0, le=80)] | None = None
    preheated_air_ratio: Annotated[float, Field(gt=0, le=3)] | None = None
    atomising: Atomising | None = None
    drying_gas: DryingGas | None = None
    condensing: bool = False
    own_steam: Percent = 0.0
    auxiliary_kwh_per_gj: Loss | None = None
    so3_share: Percent = 2.0
    sulphur_retention: Percent = 0.0
    nox_reference_o2: Annotated[float, Field(ge=0, le=18)] | None = None
    gas_composition: dict[str, Annotated[float, Field(ge=0, le=100)]] = Field(default_factory=dict)
    heat_retention: Annotated[float, Field(ge=0.5, le=1)] = 0.95
    start_up: Duration = 20 * MINUTE
    accuracy: AccuracyTable = Field(default_factory=AccuracyTable)
    rated: RatedTable = Field(default_factory=RatedTable)
    regime: list[RegimeRow] = Field(default_factory=list)
    signals: SignalTables = Field(default_factory=dict)
    shared_meters: dict[str, SharedMeter] = Field(default_factory=dict)  # filled from [meters.NAME], never written
