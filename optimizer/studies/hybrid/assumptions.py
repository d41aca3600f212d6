"""The sentences that say what an off-grid result rests on."""

from optimizer.notes import Notes
from optimizer.studies.hybrid.designs import Grid
from optimizer.studies.hybrid.result import Outcome
from optimizer.studies.hybrid.study import HybridStudy
from optimizer.studies.hybrid.year import Year
from optimizer.text import _


def note_grid(grid: Grid, notes: Notes) -> None:
    parts = ((_("Solar"), "kWp"), (_("Wind"), "kW"), (_("Battery"), "kWh"), (_("Generator"), "kW"))
    for (part, unit), sizes in zip(parts, grid.axes, strict=False):
        if len(sizes) > 1:
            text = _(
                "{part}: the search chose among {count} sizes from {low:,.10g} to {high:,.10g} {unit}.",
                part=part,
                count=len(sizes),
                low=sizes[0],
                high=sizes[-1],
                unit=unit,
            )
            notes.assume(text)


def note_shortfall(chosen: Outcome, study: HybridStudy, year: Year, notes: Notes) -> None:
    if not chosen.meets_limit:
        notes.warn(
            _(
                "This design leaves {energy:,.1f} kWh a year unserved: {share:.2%} of the load, against a limit of "
                "{limit:.2%}. Its costs put no price on that.",
                energy=chosen.unserved_kwh,
                share=chosen.unserved_share,
                limit=study.search.max_unserved_share,
            )
        )
    size_kw = chosen.pv_kwp + chosen.wind_kw + chosen.generator_kw
    if not 0.01 < year.load_kw.max() / max(size_kw, 1e-9) < 10:
        notes.warn(
            _(
                "The load peaks at {peak:,.2f} kW and the sources add up to {size:,.2f} kW. Check the unit of both: "
                "one may be in W or MW.",
                peak=year.load_kw.max(),
                size=size_kw,
            )
        )


def note_later_years(chosen: Outcome, later_unserved_kwh: float, study: HybridStudy, year: Year, notes: Notes) -> None:
    """The first year's charge is a gift that the others do not get."""
    allowed_kwh = study.search.max_unserved_share * year.load_kw.sum()
    if chosen.meets_limit and later_unserved_kwh > allowed_kwh:
        notes.warn(
            _(
                "This design leans on the charge that its battery starts with. A second year, starting where the first "
                "ends, leaves {energy:,.1f} kWh unserved. Lower the charge at the start of the year to size for that.",
                energy=later_unserved_kwh,
            )
        )


def note_assumptions(study: HybridStudy, year: Year, notes: Notes) -> None:
    notes.assume(
        _(
            "Each of {years} years repeats the simulated one at today's prices, discounted at {rate:.1%}. Worn parts "
            "are bought again, and the life left at the end is credited. Fixed costs are {fixed:,.0f} €.",
            years=study.costs.years,
            rate=study.costs.discount_rate,
            fixed=study.costs.fixed_eur,
        )
    )
    notes.assume(_("Steps are hourly, with no reserve: size the converter and generator for motor starts as well."))
    _note_renewables(study, year, notes)
    _note_battery(study, notes)
    _note_generator(study, notes)


def _note_renewables(study: HybridStudy, year: Year, notes: Notes) -> None:
    if not year.no_sun:
        notes.assume(
            _(
                "A kWp of solar makes {energy:,.0f} kWh a year, costs {price:,.0f} € and {upkeep:,g} € a year, and "
                "lasts {life:g} years.",
                energy=year.pv_per_kwp.sum(),
                price=study.pv.eur_per_kwp,
                upkeep=study.pv.upkeep_eur_kwp_year,
                life=study.pv.life_years,
            )
        )
    if not year.no_wind:
        notes.assume(
            _(
                "A kW of wind makes {energy:,.0f} kWh a year, costs {price:,.0f} € and {upkeep:,g} € a year, and "
                "lasts {life:g} years. One turbine counts as {turbine:,g} kW.",
                energy=year.wind_per_kw.sum(),
                price=study.wind.eur_per_kw,
                upkeep=study.wind.upkeep_eur_kw_year,
                life=study.wind.life_years,
                turbine=year.turbine_kw,
            )
        )


def _note_battery(study: HybridStudy, notes: Notes) -> None:
    battery = study.battery
    notes.assume(
        _(
            "A kWh of battery costs {price:,.0f} € and {upkeep:,g} € a year, and keeps its capacity for {life:g} "
            "years or {cycles:,.0f} cycles.",
            price=battery.eur_per_kwh,
            upkeep=battery.upkeep_eur_kwh_year,
            life=battery.life_years,
            cycles=battery.life_cycles,
        )
    )
    notes.assume(
        _(
            "The battery starts the year at {start:.0%}, is not drawn below {floor:.0%}, and returns "
            "{round_trip:.0%} of what it takes, converter included. Its power limit is {limit}.",
            start=battery.initial_charge,
            floor=battery.min_charge,
            round_trip=battery.charge_efficiency * battery.discharge_efficiency * battery.converter_efficiency**2,
            limit=_("1 kW for each kWh") if battery.max_kw is None else _("{power:,.10g} kW", power=battery.max_kw),
        )
    )


def _note_generator(study: HybridStudy, notes: Notes) -> None:
    generator = study.generator
    notes.assume(
        _(
            "A kW of generator costs {price:,.0f} € and {upkeep:g} € for each hour run, and lasts {hours:,.0f} hours.",
            price=generator.eur_per_kw,
            upkeep=generator.upkeep_eur_kw_hour,
            hours=generator.life_hours,
        )
    )
    if generator.life_years:
        notes.assume(_("The generator is replaced after {life:g} years at most.", life=generator.life_years))
    notes.assume(
        _(
            "The generator burns {slope:g} L for each kWh made and {idle:g} L an hour for each kW of its rating. A "
            "litre costs {price:.2f} € and gives {co2:g} kg of CO₂; no other emissions count.",
            slope=generator.litres_per_kwh,
            idle=generator.litres_per_rated_kw_hour,
            price=generator.fuel_eur_litre,
            co2=generator.co2_kg_litre,
        )
    )
    notes.assume(
        _(
            "The generator runs at no less than {least:.0%} of its rating. When cycle charging, it stops once the "
            "battery reaches {stop:.0%} or sun and wind cover the load.",
            least=generator.min_load,
            stop=generator.charge_up_to,
        )
    )
