"""The modules, the roof that carries them and the battery."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from optimizer.errors import InputError
from optimizer.inputs import REQUIRED, Section, setting
from optimizer.text import _

MAX_MODULES = 5000
MAX_KWP = 2000
MAX_BATTERY_KWH = 5000
USUAL_BATTERIES_KWH = (2.5, 5, 7.5, 10, 12.5, 15, 20, 25, 30, 40, 50, 75, 100, 150, 200, 300, 500, 1000, 2000, 5000)

_TILT_HELP = _("0 is flat and 90 is a wall. A tiled roof is usually 15 to 30.")
_AZIMUTH_HELP = _("The compass direction: 0 north, 90 east, 180 south, 270 west.")


class ModuleGroup(Section):
    count: int = setting(REQUIRED, _("Modules"), ge=1, le=MAX_MODULES)
    tilt_deg: float = setting(REQUIRED, _("Tilt"), _TILT_HELP, unit="°", ge=0, le=90)
    azimuth_deg: float = setting(REQUIRED, _("Facing"), _AZIMUTH_HELP, unit="°", ge=0, le=360)


class System(Section):
    module_wp: float = setting(
        450,
        _("Module power"),
        _("A module is one solar panel. Its peak power is on its data sheet."),
        unit="Wp",
        ge=10,
        le=2000,
    )
    total_kwp: float | None = setting(
        None,
        _("Total power"),
        _("Fixes the size. Leave it out to have the best size chosen."),
        unit="kWp",
        gt=0,
        le=MAX_KWP,
    )
    max_kwp: float | None = setting(
        None,
        _("Largest size to consider"),
        _("Left out: the room on your roof, or else a size well above what you consume. 0 tries only a battery."),
        unit="kWp",
        ge=0,
        le=MAX_KWP,
    )
    max_battery_kwh: float = setting(
        0,
        _("Largest battery to consider"),
        _("Usual sizes up to this are tried, and no battery too. 0 tries none."),
        unit="kWh",
        ge=0,
        le=MAX_BATTERY_KWH,
    )
    modules: list[ModuleGroup] = setting(
        list,
        _("Your own or quoted design"),
        _("Simulated as it is, or shown beside the best design."),
        max_length=200,
    )
    battery_kwh: float = setting(
        0,
        _("Battery of your own design"),
        _("Without modules of your own, it fixes the battery of a search that is not asked to size one."),
        unit="kWh",
        ge=0,
        le=MAX_BATTERY_KWH,
    )
    quoted_eur: float | None = setting(
        None,
        _("Quoted price of your own design"),
        _("With taxes. Left out: worked out from the costs."),
        unit="€",
        gt=0,
        le=1e8,
    )
    losses: float = setting(
        0.14,
        _("Other losses"),
        _("Inverter, cables, dirt and mismatch. Heat and reflection are worked out apart."),
        unit="share",
        advanced=True,
        ge=0,
        le=0.9,
    )
    inverter_kw: float | None = setting(
        None,
        _("Inverter power"),
        _("Output of the new modules above this is lost. Left out: large enough."),
        unit="kW",
        advanced=True,
        gt=0,
        le=MAX_KWP,
    )
    export_limit_kw: float | None = setting(
        None,
        _("Export limit"),
        _("The most that may go to the grid; 0 for zero export. Left out: no limit."),
        unit="kW",
        advanced=True,
        ge=0,
        le=MAX_KWP,
    )

    @property
    def fixed_module_count(self) -> int | None:
        """Total power over module power, rounded; halves go up."""
        return None if self.total_kwp is None else self._modules_in(self.total_kwp, 0.5)

    @property
    def own_module_count(self) -> int:
        return sum(group.count for group in self.modules)

    def modules_within(self, kwp: float) -> int:
        return self._modules_in(kwp, 0)

    def kwp_of(self, module_count: int) -> float:
        return module_count * self.module_wp / 1000

    def _modules_in(self, kwp: float, rounding: float) -> int:
        return math.floor(kwp * 1000 / self.module_wp + rounding + 1e-9)

    @model_validator(mode="after")
    def _has_a_sensible_number_of_modules(self) -> Self:
        counts = {
            "total_kwp": self.fixed_module_count,
            "max_kwp": self.modules_within(self.max_kwp) if self.max_kwp else None,
            "modules": self.own_module_count or None,
        }
        for key, count in counts.items():
            if count is not None and not 1 <= count <= MAX_MODULES:
                message = _(
                    "That makes {count:,} modules of {watts} Wp; a study takes 1 to {limit:,}. "
                    "Give the total in kWp and the module in Wp.",
                    count=count,
                    watts=self.module_wp,
                    limit=MAX_MODULES,
                )
                raise InputError(message, key)
        if self.max_kwp == 0 and not (self.max_battery_kwh or self.battery_kwh):
            raise InputError(_("That leaves nothing to install. Raise it, or give a largest battery."), "max_kwp")
        if self.total_kwp and self.max_kwp is not None and self.total_kwp > self.max_kwp:
            raise InputError(_("The total power is above the largest size. Give only one of the two."), "total_kwp")
        return self


class Face(Section):
    """A part of the roof. An angle is fixed when given, and otherwise chosen within its range."""

    name: str = setting("", _("Name"), max_length=60)
    max_modules: int | None = setting(
        None, _("Room for modules"), _("A module takes about 2 m². Left out: no limit."), ge=1, le=MAX_MODULES
    )
    tilt_deg: float | None = setting(None, _("Tilt"), _TILT_HELP, unit="°", ge=0, le=90)
    azimuth_deg: float | None = setting(None, _("Facing"), _AZIMUTH_HELP, unit="°", ge=0, le=360)
    min_tilt_deg: float = setting(0, _("Least tilt, if it can be chosen"), unit="°", advanced=True, ge=0, le=90)
    max_tilt_deg: float = setting(90, _("Greatest tilt, if it can be chosen"), unit="°", advanced=True, ge=0, le=90)
    min_azimuth_deg: float = setting(
        0,
        _("Facing from, if it can be chosen"),
        _("The range runs clockwise and may pass north: from 300 to 60, say."),
        unit="°",
        advanced=True,
        ge=0,
        le=360,
    )
    max_azimuth_deg: float = setting(360, _("Facing to, if it can be chosen"), unit="°", advanced=True, ge=0, le=360)

    @model_validator(mode="after")
    def _angles_are_fixed_or_free(self) -> Self:
        if self.min_tilt_deg > self.max_tilt_deg:
            raise InputError(_("The least tilt is above the greatest. Swap them."), "min_tilt_deg")
        both = _("This angle is both fixed and given a range. Remove one of the two.")
        if self.tilt_deg is not None and (self.min_tilt_deg, self.max_tilt_deg) != (0, 90):
            raise InputError(both, "tilt_deg")
        if self.azimuth_deg is not None and (self.min_azimuth_deg, self.max_azimuth_deg) != (0, 360):
            raise InputError(both, "azimuth_deg")
        return self


class Battery(Section):
    sizes_kwh: list[Annotated[float, Field(gt=0, le=MAX_BATTERY_KWH)]] = setting(
        list,
        _("Sizes on sale"),
        _("Left out: steps of 2.5 kWh up to 15, then larger steps."),
        unit="kWh",
        max_length=20,
    )
    usable_share: float = setting(0.9, _("Usable depth"), unit="share", ge=0.1, le=1)
    round_trip_efficiency: float = setting(
        0.9, _("Round-trip efficiency"), _("The share of a stored kWh that comes back."), unit="share", ge=0.3, le=1
    )
    kw_per_kwh: float = setting(0.5, _("Power per kWh of capacity"), unit="kW/kWh", gt=0, le=5)
    life_years: int = setting(15, _("Life in years"), ge=1, le=50)
    life_cycles: int = setting(6000, _("Life in full cycles"), ge=100, le=100_000)
    end_of_life_capacity: float = setting(0.7, _("Capacity left at the end of its life"), unit="share", ge=0.1, le=1)

    def sizes_up_to(self, most_kwh: float) -> list[float]:
        return sorted({float(size) for size in self.sizes_kwh or USUAL_BATTERIES_KWH if size <= most_kwh})
