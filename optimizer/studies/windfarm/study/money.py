"""The [costs], [finance] and [risk] tables."""

from typing import Literal, Self

from pydantic import model_validator

from optimizer.errors import InputError
from optimizer.inputs import REQUIRED, Section, setting
from optimizer.text import _

MAX_SCENARIOS = 12


class Costs(Section):
    road_eur_m: float = setting(120.0, _("Roads"), unit="€/m", ge=0, le=10_000)
    cable_eur_m: float = setting(90.0, _("Cable, laid"), unit="€/m", ge=0, le=10_000)
    other_eur_kw: float | None = setting(
        None,
        _("Other investment"),
        _("Transport, erection, transformers and engineering. By default, from a cost model."),
        unit="€/kW",
        ge=0,
        le=10_000,
    )
    connection_eur: float = setting(1.5e6, _("Substation and grid connection"), unit="€", ge=0, le=1e10)
    upkeep_eur_mwh: float = setting(12.0, _("Upkeep and land lease, by energy"), unit="€/MWh", ge=0, le=500)
    upkeep_eur_kw: float = setting(16.0, _("Yearly upkeep, by power"), unit="€/kW", ge=0, le=1000)


class Finance(Section):
    price_eur_mwh: float = setting(65.0, _("Price of energy"), unit="€/MWh", gt=0, le=2000)
    discount_rate: float = setting(0.06, _("Discount rate"), _("Above inflation."), unit="share", ge=0, le=0.5)
    years: int = setting(25, _("Lifetime"), _("In years."), advanced=True, ge=1, le=60)
    losses: float = setting(
        0.08, _("Losses other than wakes"), _("Stops, cables and dirt."), unit="share", advanced=True, ge=0, le=0.9
    )


class WindScenario(Section):
    probability: float = setting(REQUIRED, _("Probability"), unit="share", gt=0, le=1)
    speed_factor: float = setting(1.0, _("Factor on the wind speed"), ge=0.3, le=2)
    turn_deg: float = setting(0.0, _("Clockwise turn of the rose"), unit="°", ge=-180, le=180)


class PriceScenario(Section):
    probability: float = setting(REQUIRED, _("Probability"), unit="share", gt=0, le=1)
    price_factor: float = setting(1.0, _("Factor on the price"), ge=0, le=10)


class Risk(Section):
    criterion: Literal["expected-npv", "expected-utility"] = setting(
        "expected-npv",
        _("Choose by"),
        _("Both layouts are found and shown side by side. This says which is the answer."),
        choices={"expected-npv": _("Expected NPV"), "expected-utility": _("Expected utility")},
    )
    tolerance_eur: float = setting(
        10e6,
        _("Risk tolerance"),
        _("The most that you would stake on an even chance of winning it or losing half of it. Negative seeks risk."),
        unit="€",
        ge=-1e12,
        le=1e12,
    )
    least_npv_eur: float = setting(
        0.0, _("Least acceptable NPV"), _("Its utility is zero."), unit="€", advanced=True, ge=-1e12, le=1e12
    )
    winds: list[WindScenario] = setting(
        list,
        _("Wind scenarios"),
        _("By default, the wind over the farm's life may be 7 % weaker or stronger."),
        advanced=True,
        max_length=MAX_SCENARIOS,
    )
    prices: list[PriceScenario] = setting(
        list,
        _("Price scenarios"),
        _("By default, the price over the farm's life may be 25 % lower or higher."),
        advanced=True,
        max_length=MAX_SCENARIOS,
    )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if abs(self.tolerance_eur) < 1000:
            raise InputError(_("The risk tolerance is in euros. Give 1,000 or more."), "tolerance_eur")
        for key in ("winds", "prices"):
            total = sum(scenario.probability for scenario in getattr(self, key))
            if total and abs(total - 1) > 0.011:  # three thirds may be written as 0.33
                raise InputError(_("The probabilities add up to {sum:.0%}. Make that 100 %.", sum=total), key)
        return self
