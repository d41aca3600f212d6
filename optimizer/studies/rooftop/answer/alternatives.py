"""What else the owner could do: other sizes, batteries, orientations and tariffs."""

import numpy as np

from optimizer.context import RunContext
from optimizer.errors import InputError
from optimizer.finance.money import payback_years, present_value
from optimizer.notes import Notes
from optimizer.studies.rooftop.inputs.equipment import MAX_MODULES
from optimizer.studies.rooftop.model.cash import outlays
from optimizer.studies.rooftop.model.design import Design
from optimizer.studies.rooftop.model.flows import Flows, bills_of
from optimizer.studies.rooftop.model.home import MAP_AZIMUTHS_DEG, MAP_TILTS_DEG, Home, price_tariff
from optimizer.studies.rooftop.model.ledger import Ledger
from optimizer.studies.rooftop.result import BatteryVerdict, Comparisons, Offer, Option, OrientationMap, Plane
from optimizer.studies.rooftop.search.plan import Found
from optimizer.studies.rooftop.search.sweep import sample
from optimizer.text import _, verbatim

_BATTERY_PRICES_EUR_KWH = (0, 100, 200, 300, 400, 600, 800, 1200, 2000, 10_000)


def planes_of(home: Home, design: Design) -> list[Plane]:
    roof, faces = home.roof, home.study.faces
    return [
        Plane(
            face=faces[roof.face_of[plane]].name if faces and plane < roof.plane_count else "",
            count=count,
            tilt_deg=roof.tilt_deg[plane],
            azimuth_deg=roof.azimuth_deg[plane],
        )
        for plane, count in sorted(design.groups, key=lambda group: -group[1])
    ]


def option(ledger: Ledger, design: Design) -> Option:
    cash = ledger.cash_flows(design, ledger.lifetime)
    investment_eur, net_eur = cash.outlays.purchase_eur[0], cash.net_eur[0]
    return Option(
        module_count=design.module_count,
        total_kwp=ledger.study.system.kwp_of(design.module_count),
        battery_kwh=design.battery_kwh,
        planes=planes_of(ledger.home, design),
        investment_eur=investment_eur,
        saving_eur=cash.savings_eur[0, 1],
        npv_eur=present_value(net_eur, ledger.study.costs.discount_rate),
        payback_years=payback_years(net_eur) if investment_eur else None,
    )


def other_sizes(ledger: Ledger, found: Found) -> list[Option]:
    """The searched sizes or, when the size was fixed, the same layout scaled to around twice it."""
    design = found.design
    if len(found.counts) > 1:
        designs = [
            layout.with_battery(design.battery_kwh) for layout in found.layouts if layout.module_count in found.counts
        ]
    elif design.groups:
        room = MAX_MODULES if design == ledger.home.own_design else ledger.study.room or MAX_MODULES
        counts = sample(range(1, min(2 * design.module_count + 2, room) + 1))
        designs = [found.mover.resized(design, count) for count in counts]
    else:
        designs = []
    by_count = {each.module_count: each for each in [*designs, design]}
    return [option(ledger, by_count[count]) for count in sorted(by_count)]


def comparisons(ledger: Ledger, found: Found) -> Comparisons:
    design, own = found.design, ledger.home.own_design
    fits = 0 < design.module_count <= (ledger.study.room or MAX_MODULES)
    sunniest = found.mover.most_energy(design.module_count, design.battery_kwh) if fits else None
    return Comparisons(
        most_energy=option(ledger, sunniest) if sunniest else None,
        best_single_plane=option(ledger, found.best_single_plane) if found.best_single_plane else None,
        own_design=option(ledger, own) if own and own != design else None,
    )


def battery_verdict(ledger: Ledger, found: Found, life_years: int | None) -> BatteryVerdict:
    designs = dict(found.by_battery)
    designs.setdefault(0.0, found.design.with_battery(0.0))
    options = {size: option(ledger, designs[size]) for size in sorted(designs)}
    prices = [_break_even_eur_kwh(ledger, designs[size], options[0.0].npv_eur) for size in designs if size]
    return BatteryVerdict(
        options=list(options.values()) if prices else [],
        life_years=life_years,
        break_even_eur_kwh=max(filter(None, prices), default=None),
    )


def _break_even_eur_kwh(ledger: Ledger, design: Design, npv_to_beat_eur: float) -> float | None:
    """Subsidies and their caps bend the cost, so it is taken at several prices and interpolated."""
    costs, kwp = ledger.study.costs, ledger.study.system.kwp_of(design.module_count)
    cash = ledger.cash_flows(design, ledger.lifetime)
    affordable_eur = present_value(cash.savings_eur[0] - cash.production_eur[0], costs.discount_rate) - npv_to_beat_eur
    present_costs_eur = [
        present_value(outlays(priced, kwp, design.battery_kwh, cash.battery_life_years).net_eur, costs.discount_rate)
        for priced in (costs.model_copy(update={"battery_eur_kwh": price}) for price in _BATTERY_PRICES_EUR_KWH)
    ]
    return float(np.interp(affordable_eur, present_costs_eur, _BATTERY_PRICES_EUR_KWH)) or None


def orientation_map(ledger: Ledger, design: Design) -> OrientationMap | None:
    """The first year's saving with all the modules on one plane, whether or not the roof has that plane."""
    if not design.groups:
        return None
    count = design.module_count
    designs = [Design(((plane, count),), design.battery_kwh) for plane in ledger.home.map_planes.tolist()]
    savings_eur = ledger.first_year.first_case_savings(designs).reshape(len(MAP_TILTS_DEG), -1)
    return OrientationMap(
        tilts_deg=MAP_TILTS_DEG.tolist(),
        azimuths_deg=MAP_AZIMUTHS_DEG.tolist(),
        saving_eur=savings_eur.round(2).tolist(),
    )


def other_offers(home: Home, before: Flows, after: Flows, context: RunContext, notes: Notes) -> list[Offer]:
    """The same design under each offer. Dispatch ignores prices, so the flows are the same too."""
    offers = []
    for number, tariff in enumerate(home.study.offers):
        name = verbatim(tariff.name) if tariff.name else _("Offer {number}", number=number + 1)
        own_notes = Notes()
        if tariff.contracted_kw is None:  # the supply is the same, and a bill without its power term would look cheap
            supply = home.study.tariff.model_dump(include={"contracted_kw", "offpeak_kw"})
            tariff = tariff.model_copy(update=supply)
        elif home.study.tariff.contracted_kw is None:
            own_notes.warn(
                _("Its bill has a power term and yours has none. Give your contracted power to compare them.")
            )
        try:
            pricing = price_tariff(home.study, tariff, home.year, context, own_notes)
        except InputError as error:
            raise InputError(error.text, error.key.replace("tariff", f"offers.{number}", 1), error.choices) from None
        for warning in own_notes.warnings:
            if warning not in notes.warnings:
                notes.warn(_("{offer}: {note}", offer=name, note=warning))
        for assumption in own_notes.assumptions:
            if assumption not in notes.assumptions:
                notes.assume(_("{offer}: {note}", offer=name, note=assumption))
        bill_before, bill_after = bills_of(pricing, before, after)
        offers.append(Offer(name=name, bill_before_eur=bill_before.total_eur, bill_after_eur=bill_after.total_eur))
    return offers
