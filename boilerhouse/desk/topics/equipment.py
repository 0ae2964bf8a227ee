"""Topics about what stands around a boiler."""

from boilerhouse.desk.fields import Choice, Number, Topic, count, excess_air, fuel, fuel_flow, temperature
from engine.messages import msg

_GAS = (
    fuel("fuel_oil"),
    fuel_flow(8.3),
    excess_air(example=1.18),
    temperature("temp", msg("Gas temperature"), -60, 1500, example=150),
    Choice("carries", msg("The duct carries"), {"flue_gas": msg("Flue gas"), "air": msg("Air")}),
    Number("pressure", msg("Pressure in the duct, if not the atmosphere's"), "MPa", 0.05, 2, digits=4, rare=True),
)
_DUCTS = count("ducts", msg("Ducts side by side"), 20, default=1)

TOPICS = (
    Topic(
        "duct",
        msg("Duct size"),
        msg("The section that carries a fuel's flue gas, or its air, at a chosen speed and pressure."),
        "equipment.duct",
        (*_GAS, Number("speed", msg("Gas speed"), "m/s", 0.5, 80, default=10), _DUCTS),
    ),
    Topic(
        "draught",
        msg("Draught loss and fan power"),
        msg("The pressure lost along a rectangular duct, and the power that a fan needs for it."),
        "equipment.draught",
        (
            *_GAS,
            Number("width", msg("Width"), "m", 0.05, 50, example=4.2, digits=2),
            Number("height", msg("Height"), "m", 0.05, 50, example=4, digits=2),
            Number("length", msg("Length"), "m", 0, 5000, example=40),
            Number("local", msg("Sum of local loss coefficients"), "", 0, 1000, default=0, digits=2),
            Number("other_loss", msg("Other draught loss"), "Pa", 0, 50_000, default=0, digits=0),
            Number("fan_efficiency", msg("Fan efficiency"), "%", 10, 95, default=70, digits=0),
            Number("friction", msg("Friction factor λ"), "", 0.005, 0.2, default=0.02, digits=3, rare=True),
            _DUCTS,
        ),
    ),
    Topic(
        "circulation",
        msg("Circulation head"),
        msg("The pressure that drives natural circulation."),
        "equipment.circulation",
        (
            Number("height", msg("Height of the boiling part"), "m", 0.1, 150, example=12),
            Number("pressure", msg("Drum pressure"), "MPa", 0.1, 21, example=4.4, digits=2),
            Number("void", msg("Steam by volume in the risers"), "%", 0, 100, example=50, digits=0),
            Number("mixture_density", msg("Density of the mixture"), "kg/m3", 0.5, 1000, example=400, digits=0),
        ),
        one_of=("void", "mixture_density"),
    ),
    Topic(
        "ball-mill",
        msg("Ball-mill speed"),
        msg("The speed at which the balls stop falling, and a working speed below it."),
        "equipment.ball_mill",
        (
            Number("diameter", msg("Drum diameter"), "m", 0.1, 15, example=2.87, digits=2),
            Number("share", msg("Working speed, of the critical"), "%", 30, 99, default=76, digits=0),
        ),
    ),
)
