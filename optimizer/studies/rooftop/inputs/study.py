"""The rooftop study as a whole, and the settings of its search."""

from typing import Literal, Self

from pydantic import model_validator

from optimizer.errors import InputError
from optimizer.inputs import REQUIRED, Section, setting
from optimizer.meter import Consumption
from optimizer.studies.base import Study
from optimizer.studies.rooftop.inputs.economics import Costs, Risk
from optimizer.studies.rooftop.inputs.equipment import Battery, Face, System
from optimizer.studies.rooftop.inputs.household import Changes, Existing
from optimizer.tariffs import Tariff
from optimizer.text import _
from optimizer.weather import Site

MAX_DESIGNS_BRED = 1_000_000

Objective = Literal["npv", "bill", "payback", "self-sufficiency"]
OBJECTIVES = {
    "npv": _("The highest gain over its life"),
    "bill": _("The lowest bill"),
    "payback": _("The shortest payback"),
    "self-sufficiency": _("The most self-sufficiency"),
}


class Search(Section):
    model: Literal["free", "single", "given"] = setting(
        "free",
        _("Design"),
        choices={
            "free": _("Find the best; modules may face different ways"),
            "single": _("Find the best with all modules on one plane"),
            "given": _("Simulate my own design"),
        },
    )
    objective: Objective | None = setting(
        None,
        _("Aim for"),
        _("Left out: the highest gain, or the lowest bill when the size is fixed."),
        choices=OBJECTIVES,
    )
    budget_eur: float | None = setting(
        None, _("Budget"), _("The most to pay, before subsidies."), unit="€", gt=0, le=1e8
    )
    algorithm: Literal["generational", "steady-state"] = setting(
        "generational",
        _("Genetic algorithm"),
        advanced=True,
        choices={"generational": _("Generational, with elitism"), "steady-state": _("Steady state")},
    )
    refine: bool = setting(
        True,
        _("Finish with the exact refinement"),
        _("Off: the genetic algorithm alone chooses the angles."),
        advanced=True,
    )
    population: int = setting(10, _("Population"), advanced=True, ge=3, le=1000)
    generations: int = setting(100, _("Generations"), advanced=True, ge=1, le=10_000)
    crossover_probability: float | None = setting(
        None,
        _("Crossover probability"),
        _("Left out: 60 % when generational, 100 % in steady state."),
        unit="share",
        advanced=True,
        ge=0,
        le=1,
    )
    full_mutation_probability: float = setting(
        0.01, _("Probability that both angles of a module mutate"), unit="share", advanced=True, ge=0, le=1
    )
    partial_mutation_probability: float = setting(
        0.01, _("Probability that one angle of a module mutates"), unit="share", advanced=True, ge=0, le=1
    )
    angle_step_deg: float = setting(5, _("Step between the angles tried"), unit="°", advanced=True, ge=2, le=90)
    tolerance: float = setting(
        0.001,
        _("Gap to accept"),
        _("Within it, the design with the fewest planes wins."),
        unit="share",
        advanced=True,
        ge=0,
        le=0.1,
    )
    seed: int = setting(1, _("Random seed"), advanced=True, ge=0, le=2**32)

    @model_validator(mode="after")
    def _breeding_is_bounded(self) -> Self:
        if self.population * self.generations > MAX_DESIGNS_BRED:
            message = _(
                "Population times generations is above the limit of {limit:,}. Lower either.", limit=MAX_DESIGNS_BRED
            )
            raise InputError(message, "generations")
        return self


class RooftopStudy(Study):
    kind: Literal["rooftop"] = "rooftop"
    site: Site = setting(REQUIRED, _("Place"))
    consumption: Consumption = setting(REQUIRED, _("Consumption"))
    system: System = setting(System, _("Installation"))
    faces: list[Face] = setting(
        list, _("Roof faces"), _("Left out: open ground, where modules can take any angle."), max_length=50
    )
    tariff: Tariff = setting(Tariff, _("Tariff"))
    offers: list[Tariff] = setting(list, _("Other offers to compare"), advanced=True, max_length=10)
    existing: Existing = setting(Existing, _("Modules that you already have"), advanced=True)
    changes: Changes = setting(Changes, _("Changes in your consumption"), advanced=True)
    battery: Battery = setting(Battery, _("Battery details"), advanced=True)
    costs: Costs = setting(Costs, _("Costs and subsidies"), advanced=True)
    risk: Risk = setting(Risk, _("Risk"), advanced=True)
    search: Search = setting(Search, _("Search settings"), advanced=True)

    @property
    def battery_sizes_kwh(self) -> list[float]:
        """The batteries between which the search chooses."""
        system = self.system
        if self.search.model == "given":
            return [system.battery_kwh]
        if system.max_battery_kwh:
            return [0.0, *self.battery.sizes_up_to(system.max_battery_kwh)]
        # The battery of a quote is on trial with the rest of it.
        return sorted({0.0, system.battery_kwh}) if system.modules else [system.battery_kwh]

    @property
    def objective(self) -> Objective:
        size_is_fixed = self.system.total_kwp is not None and len(self.battery_sizes_kwh) == 1
        return self.search.objective or ("bill" if size_is_fixed and not self.risk.steers_the_choice else "npv")

    @property
    def room(self) -> int | None:
        """The most modules that the faces take under the chosen model, or None without a limit."""
        rooms = [face.max_modules for face in self.faces if face.max_modules]
        if not rooms or len(rooms) < len(self.faces):
            return None
        return max(rooms) if self.search.model == "single" else sum(rooms)

    @model_validator(mode="after")
    def _a_given_design_is_there(self) -> Self:
        if self.search.model == "given" and not (self.system.modules or self.system.battery_kwh):
            message = _("There is no design to simulate. Give its modules, or let the search find one.")
            raise InputError(message, "system.modules")
        return self

    @model_validator(mode="after")
    def _the_modules_fit(self) -> Self:
        count, room = self.system.fixed_module_count, self.room
        if self.search.model != "given" and count and room and count > room:
            message = (
                _(
                    "That is {count} modules, but the largest face takes {room}. Lower it, or allow several planes.",
                    count=count,
                    room=room,
                )
                if self.search.model == "single"
                else _(
                    "That is {count} modules, but the roof takes {room}. Lower it, or add room.", count=count, room=room
                )
            )
            raise InputError(message, "system.total_kwp")
        return self
