"""The off-grid result in words and tables."""

from collections.abc import Mapping

from optimizer.report import Column, Figure, Figures, Paragraph, Report, Section, Table
from optimizer.studies.hybrid import charts
from optimizer.studies.hybrid.result import HybridResult, Outcome
from optimizer.studies.hybrid.study import DISPATCHES, HybridStudy
from optimizer.text import Text, _

TITLE = _("Off-grid system")
_PARTS = {
    "pv": _("Solar"),
    "wind": _("Wind"),
    "battery": _("Battery"),
    "generator": _("Generator"),
    "fixed": _("Fixed cost"),
}
_DISPATCH_ADVICE = {
    "load-following": _("Run the generator only to make what the battery cannot give (load following)."),
    "cycle-charging": _(
        "When the generator has to start, run it at full power to charge the battery (cycle charging)."
    ),
}
_ANNUAL_COST = Column(_("Cost a year"), "€", ",.0f")
_DIESEL = Column(_("Diesel"), "L", ",.0f")
_SIZES = (
    Column(_("Solar"), "kWp", ",.7g"),
    Column(_("Wind"), "kW", ",.7g"),
    Column(_("Battery"), "kWh", ",.7g"),
    Column(_("Generator"), "kW", ",.7g"),
)


def headline(result: HybridResult) -> Text:
    values = {"parts": _parts(result), "cost": result.annual_cost_eur, "litres": result.fuel_litres}
    if not result.meets_limit:
        return _(
            "A system with {parts} leaves {energy:,.1f} kWh unserved, {share:.2%} of the load. It costs {cost:,.0f} € "
            "a year and burns {litres:,.0f} L of diesel.",
            energy=result.unserved_kwh,
            share=result.unserved_share,
            **values,
        )
    if result.search.method == "given":
        return _("A system with {parts} costs {cost:,.0f} € a year and burns {litres:,.0f} L of diesel.", **values)
    if result.scenario:
        return _(
            "The cheapest design is {name}, with {parts}. It costs {cost:,.0f} € a year and burns {litres:,.0f} L "
            "of diesel.",
            name=result.scenario,
            **values,
        )
    return _(
        "The cheapest system found has {parts}. It costs {cost:,.0f} € a year and burns {litres:,.0f} L of diesel.",
        **values,
    )


def _parts(design: Outcome) -> Text:
    named = (
        _("{size:,.7g} kWp of solar", size=design.pv_kwp),
        _("{size:,.7g} kW of wind", size=design.wind_kw),
        _("a battery of {size:,.7g} kWh", size=design.battery_kwh),
        _("a generator of {size:,.7g} kW", size=design.generator_kw),
    )
    *others, last = [part for part in named if part.values["size"]] or [_("no equipment")]
    return _("{others} and {last}", others=others, last=last) if others else last


def _sizes(design: Outcome) -> list[float]:
    return [design.pv_kwp, design.wind_kw, design.battery_kwh, design.generator_kw]


def report(study: HybridStudy, result: HybridResult, picks: Mapping[str, str]) -> Report:
    sections = [_answer(study, result)]
    if len(result.designs) > 1:
        sections.append(_ranking(result))
    if len(result.front) > 1:
        sections.append(Section("co2", _("The price of less CO₂"), [charts.front(result), _steps(result)]))
    if len(result.diesel_sensitivity) > 1:
        sections.append(_diesel(result))
    sections.append(Section("year", _("Through the year"), [charts.energy_by_month(result)]))
    if result.battery_kwh:
        sections.append(Section("battery", _("Battery"), [charts.charge_by_day(result)], private=True))
    sections.append(Section("week", _("A week, hour by hour"), charts.week(result, picks.get("week")), private=True))
    sections.append(Section("costs", _("Where the money goes"), [_costs(study, result)]))
    sections.append(Section("energy", _("Energy balance"), [_energy(result)], folded=True))
    return Report(result.name or TITLE, headline(result), sections, result.warnings, result.assumptions)


def _answer(study: HybridStudy, result: HybridResult) -> Section:
    def euros(amount: float) -> Text:
        return _("{amount:,.0f} €", amount=amount)

    unit_cost = result.cost_of_energy_eur_kwh
    lifetime = _("All that it costs in {years} years, in today's money.", years=study.costs.years)
    figures = [
        Figure(_("Cost a year"), euros(result.annual_cost_eur), _("Equipment, replacements, upkeep and fuel.")),
        Figure(_("Cost of energy"), "–" if unit_cost is None else _("{price:,.3f} €/kWh", price=unit_cost)),
        Figure(_("Investment"), euros(result.investment_eur)),
        Figure(_("Net present cost"), euros(result.net_present_cost_eur), lifetime),
        Figure(
            _("Diesel a year"),
            _("{litres:,.0f} L", litres=result.fuel_litres),
            _("Generator hours: {hours:,}.", hours=result.generator_hours),
        ),
        Figure(_("CO₂ a year"), _("{mass:,.0f} kg", mass=result.co2_kg)),
        Figure(_("Renewable share"), _("{share:.1%}", share=result.renewable_share)),
        Figure(
            _("Unserved load"),
            _("{energy:,.1f} kWh", energy=result.unserved_kwh),
            _("Hours with a shortfall: {hours:,}.", hours=result.unserved_hours),
        ),
    ]
    comparison = _(
        "The load is {load:,.0f} kWh a year and peaks at {peak:,.1f} kW. A generator alone would cost {cost:,.0f} € "
        "and burn {litres:,.0f} L a year.",
        load=result.load_kwh,
        peak=result.peak_load_kw,
        cost=result.generator_only.annual_cost_eur,
        litres=result.generator_only.fuel_litres,
    )
    advice = [Paragraph(_DISPATCH_ADVICE[result.dispatch])] if result.generator_kw and result.battery_kwh else []
    return Section("answer", _("The answer"), [Figures(figures), Paragraph(comparison), *advice])


def _ranking(result: HybridResult) -> Section:
    search = result.search
    counts = {"count": search.evaluations, "within": search.within_limit}
    if search.method == "partial":
        effort = _(
            "The search tried {count:,} of the possible designs, so a cheaper one may exist. Within the limit on "
            "unserved load: {within:,}.",
            **counts,
        )
    else:
        effort = _("All {count:,} designs were simulated. Within the limit on unserved load: {within:,}.", **counts)
    columns = [Column(_("Design")), _ANNUAL_COST, *_SIZES, Column(_("Dispatch")), Column("€/kWh", spec=".3f")]
    columns += [_DIESEL, Column(_("Unserved"), spec=".2%")]
    rows = [
        [
            design.scenario or str(rank),
            design.annual_cost_eur,
            *_sizes(design),
            DISPATCHES[design.dispatch] if design.generator_kw and design.battery_kwh else None,
            design.cost_of_energy_eur_kwh,
            design.fuel_litres,
            design.unserved_share,
        ]
        for rank, design in enumerate(result.designs, 1)
    ]
    return Section("designs", _("The designs, ranked"), [Paragraph(effort), Table(columns, rows, highlight=[0])])


def _steps(result: HybridResult) -> Table:
    columns = [_ANNUAL_COST, *_SIZES, Column("CO₂", "kg", ",.0f")]
    columns += [Column(_("Diesel avoided"), "L/€", ",.2f"), Column(_("CO₂ avoided"), "kg/€", ",.2f")]
    rows = []
    for before, design in zip([None, *result.front], result.front, strict=False):
        avoided: list[float | None] = [None, None]
        if before and (extra_eur := design.annual_cost_eur - before.annual_cost_eur) > 0:
            avoided = [
                (before.fuel_litres - design.fuel_litres) / extra_eur,
                (before.co2_kg - design.co2_kg) / extra_eur,
            ]
        rows.append([design.annual_cost_eur, *_sizes(design), design.co2_kg, *avoided])
    return Table(columns, rows, _("What each further euro avoids, from one row to the next"), highlight=[0])


def _diesel(result: HybridResult) -> Section:
    title = _("If the price of diesel changes")
    if result.search.evaluations == 1:
        return Section("diesel", title, [charts.diesel(result)])
    columns = [Column(_("Diesel price"), "€/L", ".2f"), _ANNUAL_COST, *_SIZES, _DIESEL]
    rows = [
        [case.fuel_eur_litre, case.best.annual_cost_eur, *_sizes(case.best), case.best.fuel_litres]
        for case in result.diesel_sensitivity
    ]
    return Section("diesel", title, [charts.diesel(result), Table(columns, rows, _("The best design at each price"))])


def _costs(study: HybridStudy, result: HybridResult) -> Table:
    amounts = {
        "investment_eur": _("Investment"),
        "replacement_eur": _("Replacements"),
        "upkeep_eur": _("Upkeep"),
        "fuel_eur": _("Fuel"),
        "salvage_eur": _("Value left"),
        "total_eur": _("Total"),
    }
    columns = [Column(_("Part")), *(Column(label, "€", ",.0f") for label in amounts.values())]
    rows = [[_PARTS[part.part], *(getattr(part, key) for key in amounts), part.life_years] for part in result.costs]
    total = [_("Total"), *(sum(getattr(part, key) for part in result.costs) for key in amounts), None]
    title = _("Over {years} years, in today's money", years=study.costs.years)
    return Table([*columns, Column(_("Life in years"), spec=",.1f")], [*rows, total], title, highlight=[len(rows)])


def _energy(result: HybridResult) -> Table:
    made_kwh = result.pv_kwh + result.wind_kwh + result.generator_kwh
    uses = [
        [_("Load served"), result.served_kwh],
        [_("Spilled"), result.spilled_kwh],
        [_("Lost in the battery"), result.battery_loss_kwh],
        [_("Lost in the converter"), result.converter_loss_kwh],
    ]
    used_kwh = result.served_kwh + result.spilled_kwh + result.battery_loss_kwh + result.converter_loss_kwh
    sources = [[_("Solar"), result.pv_kwh], [_("Wind"), result.wind_kwh], [_("Generator"), result.generator_kwh]]
    rows = [*sources, [_("Made in all"), made_kwh], *uses, [_("Change in the battery's charge"), made_kwh - used_kwh]]
    return Table([Column(_("Item")), Column(_("Energy a year"), "kWh", ",.0f")], rows, highlight=[len(sources)])
