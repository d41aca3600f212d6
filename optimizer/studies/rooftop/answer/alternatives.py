"""What else the owner could do: other sizes, batteries, orientations and tariffs."""

import numpy as np

from optimizer.context import RunContext
from optimizer.errors import InputError
from optimizer.finance.money import present_value
from optimizer.inputs import validated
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
from optimizer.tariffs import Tariff
from optimizer.text import _, verbatim

_BATTERY_PRICES_EUR_KWH = (0, 100, 200, 300, 400, 600, 800, 1200, 2000, 10_000)
_SUPPLY_KEYS = {
    "zone",
    "timezone",
    "electricity_tax_rate",
    "vat_rate",
    "dated_rates",
    "social_bond_eur_day",
    "meter_rent_eur_day",
}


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
    return Option(
        module_count=design.module_count,
        total_kwp=ledger.study.system.kwp_of(design.module_count),
        battery_kwh=design.battery_kwh,
        planes=planes_of(ledger.home, design),
        investment_eur=cash.outlays.purchase_eur[0],
        saving_eur=cash.savings_eur[0, 1],
        npv_eur=present_value(cash.net_eur[0], ledger.study.costs.discount_rate),
        payback_years=cash.payback_years(),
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
    designs = {size: found.design.with_battery(size) for size in (0.0, *found.by_battery)}
    # Another aim picks modules for each battery that gain or lose money of their own, which is not the battery's doing.
    if ledger.study.objective == "npv" or not found.design.groups:
        designs |= found.by_battery
    options = {size: option(ledger, designs[size]) for size in sorted(designs)}
    prices = [_break_even_eur_kwh(ledger, designs[size], options[0.0].npv_eur) for size in designs if size]
    return BatteryVerdict(
        options=list(options.values()) if prices else [],
        life_years=life_years,
        break_even_eur_kwh=max(filter(None, prices), default=None),
    )


def _break_even_eur_kwh(ledger: Ledger, design: Design, npv_to_beat_eur: float) -> float | None:
    """Subsidies and their caps bend the cost, so it is taken at several prices and interpolated."""
    costs, kwp, size_kwh = ledger.study.costs, ledger.study.system.kwp_of(design.module_count), design.battery_kwh
    cash = ledger.cash_flows(design, ledger.lifetime)
    affordable_eur = present_value(cash.savings_eur[0] - cash.production_eur[0], costs.discount_rate) - npv_to_beat_eur
    modules_eur = ledger.price_eur(design.with_battery(0.0))

    def present_cost_eur(eur_kwh: float) -> float:
        priced, price_eur = costs.model_copy(update={"battery_eur_kwh": eur_kwh}), modules_eur + eur_kwh * size_kwh
        return present_value(
            outlays(priced, price_eur, kwp, size_kwh, cash.battery_life_years).net_eur, costs.discount_rate
        )

    present_costs_eur = [present_cost_eur(eur_kwh) for eur_kwh in _BATTERY_PRICES_EUR_KWH]
    eur_kwh = float(np.interp(affordable_eur, present_costs_eur, _BATTERY_PRICES_EUR_KWH))
    return eur_kwh if eur_kwh >= 1 else None  # below that is the rounding of a battery that does nothing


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
        try:
            same_supply = _on_the_same_supply(tariff, home.study.tariff, own_notes)
            pricing = price_tariff(home.study, same_supply, home.year, context, own_notes)
        except InputError as error:
            key = ".".join(filter(None, [f"offers.{number}", error.key.removeprefix("tariff").lstrip(".")]))
            raise InputError(error.text, key, error.choices) from None
        for warning in own_notes.warnings:
            if warning not in notes.warnings:
                notes.warn(_("{offer}: {note}", offer=name, note=warning))
        for assumption in own_notes.assumptions:
            if assumption not in notes.assumptions:
                notes.assume(_("{offer}: {note}", offer=name, note=assumption))
        bill_before, bill_after = bills_of(pricing, before, after)
        offers.append(Offer(name=name, bill_before_eur=bill_before.total_eur, bill_after_eur=bill_after.total_eur))
    return offers


def _on_the_same_supply(offer: Tariff, own: Tariff, notes: Notes) -> Tariff:
    """What an offer leaves out and no retailer can change is the owner's. Without it, the offer would look cheap."""
    keys = _SUPPLY_KEYS if offer.contracted_kw else _SUPPLY_KEYS | {"contracted_kw", "offpeak_kw"}
    if offer.contracted_kw and not own.contracted_kw:
        notes.warn(_("Its bill has a power term and yours has none. Give your contracted power to compare them."))
    elif own.power_eur_kw_day and not offer.power_eur_kw_day and offer.kind != "pvpc":
        notes.warn(_("It has no power prices and yours has, so it may look cheaper than it is. Give them to compare."))
    stated = offer.model_dump(exclude_defaults=True)
    return validated(Tariff, own.model_dump(include=keys) | stated)
