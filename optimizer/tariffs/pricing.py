"""A tariff laid on the hours of a year."""

from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from optimizer.context import RunContext
from optimizer.errors import InputError
from optimizer.notes import Notes
from optimizer.tariffs.assumptions import note_contract
from optimizer.tariffs.bill import Usage, YearBill, add_up_year, itemise
from optimizer.tariffs.contract import Charges, Contract
from optimizer.tariffs.kernel import Floats, Terms, kernel_terms
from optimizer.tariffs.periods import Days, LocalHours, energy_periods, month_of_year
from optimizer.tariffs.tariff import TYPICAL_BUY_EUR_KWH, TYPICAL_SURPLUS_EUR_KWH, Tariff
from optimizer.tariffs.zones import zone_at, zone_clock
from optimizer.text import _


@dataclass(frozen=True, eq=False)
class Pricing:
    """Each hour's prices, before tax, and the terms of the year's twelve bills."""

    contract: Contract
    buy_eur_kwh: Floats
    surplus_eur_kwh: Floats
    tolls_eur_kwh: Floats
    month: NDArray[np.int64]
    """Each hour's bill, from 0. The tail of a year that starts in mid-month joins bill 0."""
    billed_days: tuple[Days, ...]
    price_sources: dict[str, pd.DatetimeIndex] = field(default_factory=dict)
    """Columns for an hourly table: whose price each hour took, where some hours lacked their own."""

    @cached_property
    def cap_eur_kwh(self) -> Floats:
        """The part of the purchase price that surplus may offset."""
        if self.contract.surplus_cap == "energy_less_tolls":
            return self.buy_eur_kwh - self.tolls_eur_kwh
        return self.buy_eur_kwh

    @cached_property
    def charges(self) -> list[Charges]:
        return [self.contract.charges(days) for days in self.billed_days]

    @cached_property
    def terms(self) -> Terms:
        return kernel_terms(self.contract, self.charges)

    @property
    def is_convex(self) -> bool:
        """Whether the cost is convex in the monthly sums, so that the kernel's slopes prove a bound."""
        return self.contract.tariff.virtual_battery is None

    def monthly_sums(self, import_kwh: Floats, export_kwh: Floats) -> Floats:
        """One design's input to `year_costs`, by month and sum."""
        return self._by_month(
            import_kwh, import_kwh * self.buy_eur_kwh, import_kwh * self.cap_eur_kwh, export_kwh * self.surplus_eur_kwh
        )

    def bill(self, import_kwh: Floats, export_kwh: Floats) -> YearBill:
        """The twelve bills for a curve that is already netted hour by hour."""
        sums = self.monthly_sums(import_kwh, export_kwh).tolist()
        details = self._by_month(export_kwh, import_kwh * self.tolls_eur_kwh).tolist()
        bills = [
            itemise(Usage(*month_sums, *month_details), charges, self.terms.is_capped)
            for month_sums, month_details, charges in zip(sums, details, self.charges, strict=True)
        ]
        months: list[date] = [days[0].item().replace(day=1) for days in self.billed_days]
        return add_up_year(bills, months, self.contract.tariff.virtual_battery)

    def bill_before(self, import_kwh: Floats, export_kwh: Floats) -> YearBill:
        """The bills before any new panel: a home that exports nothing pays for no virtual battery."""
        if self.contract.tariff.virtual_battery is None or export_kwh.any():
            return self.bill(import_kwh, export_kwh)
        tariff = self.contract.tariff.model_copy(update={"virtual_battery": None})
        return replace(self, contract=replace(self.contract, tariff=tariff)).bill(import_kwh, export_kwh)

    def _by_month(self, *hourly: Floats) -> Floats:
        return np.column_stack([np.bincount(self.month, weights=values, minlength=12) for values in hourly])


def price_year(
    tariff: Tariff,
    hours: pd.DatetimeIndex,
    latitude: float,
    longitude: float,
    timezone: str,
    context: RunContext,
    notes: Notes,
) -> Pricing:
    """Price a year of consecutive UTC hours."""
    contract = Contract(tariff, tariff.zone or zone_at(latitude, longitude))
    _require_spain(contract)
    clock = tariff.timezone or zone_clock(contract.zone, timezone)
    local = LocalHours.of(hours, clock)
    days = np.arange(local.day[0], local.day[-1] + 1)
    month_of_day = (month_of_year(days) - month_of_year(local.day[12:13])) % 12
    position = (local.day - days[0]).astype(np.int64)
    is_billed = np.bincount(position) > 12  # a meter file on another clock leaves stray hours at either end
    pricing = Pricing(
        contract,
        buy_eur_kwh=_contract_buy_prices(contract, local, notes),
        surplus_eur_kwh=np.full(len(hours), _contract_surplus_price(tariff, notes)),
        tolls_eur_kwh=contract.tolls_eur_kwh(local, contract.rate_days(local.day)),
        month=month_of_day[position],
        billed_days=tuple(days[is_billed & (month_of_day == month)] for month in range(12)),
    )
    note_contract(contract, pricing.charges[-1], days[is_billed][0].item(), days[is_billed][-1].item(), notes)
    return pricing


def _require_spain(contract: Contract) -> None:
    if contract.in_spain:
        return
    if contract.tariff.kind in ("periods", "pvpc") or contract.surplus_cap == "energy_less_tolls":
        raise InputError(
            _(
                "Periods, tolls and PVPC are Spanish, and this site is outside Spain. "
                "Choose one price or your own hourly prices, or set the tariff zone."
            ),
            "tariff.kind",
        )


def _contract_buy_prices(contract: Contract, local: LocalHours, notes: Notes) -> Floats:
    tariff = contract.tariff
    if tariff.kind == "periods":
        return np.array(tariff.energy_prices)[energy_periods(local, contract.zone, tariff.access_toll)]
    if not tariff.energy_prices:
        notes.assume(
            _(
                "No energy price was given, so it is taken as {price:.2f} EUR/kWh before tax.",
                price=TYPICAL_BUY_EUR_KWH,
            )
        )
    return np.full(len(local.day), (tariff.energy_prices or [TYPICAL_BUY_EUR_KWH])[0])


def _contract_surplus_price(tariff: Tariff, notes: Notes) -> float:
    if tariff.surplus_eur_kwh is not None:
        return tariff.surplus_eur_kwh
    notes.assume(_("No surplus price was given, so it is taken as {price:.2f} EUR/kWh.", price=TYPICAL_SURPLUS_EUR_KWH))
    return TYPICAL_SURPLUS_EUR_KWH
