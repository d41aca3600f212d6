"""Finding a price for every hour of a year, and saying where each came from."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property

import numpy as np
import pandas as pd

from optimizer.context import RunContext
from optimizer.errors import InputError
from optimizer.http import ServiceError
from optimizer.notes import Notes
from optimizer.tariffs.contract import Contract
from optimizer.tariffs.download import download, madrid_today, plan_requests
from optimizer.tariffs.esios import Esios
from optimizer.tariffs.overlay import Overlay, lay_over, runs
from optimizer.tariffs.price_files import PriceFileReader, Role
from optimizer.tariffs.regulated import FIRST_PVPC_DAY
from optimizer.tariffs.replies import BUY_INDICATOR, SURPLUS_INDICATOR, PriceSeries, series_for_zone, to_zone_clock
from optimizer.tariffs.store import FolderStore, PriceStore, prices_from_csv, prices_to_csv
from optimizer.text import Text, _

_FILES_KEY = "tariff.price_files"
_STRETCHES_LISTED = 6
_DAYS_TO_BORROW_FROM = 380  # a year, and the weeks that matching weekdays needs
_CRISIS = pd.Interval(pd.Timestamp("2021-09-01", tz="UTC"), pd.Timestamp("2023-01-01", tz="UTC"))
_PRICES: dict[Role, Text] = {"buy": _("purchase prices"), "surplus": _("surplus prices")}


@dataclass(frozen=True, eq=False)
class HourlyPrices:
    """Prices come from the tariff's files or, for a kind of price that those lack, from ESIOS."""

    contract: Contract
    hours: pd.DatetimeIndex
    clock: str
    context: RunContext
    notes: Notes

    def buy(self) -> Overlay:
        return self._find("buy", from_esios=self.contract.tariff.kind == "pvpc", is_required=True)

    def surplus(self) -> Overlay:
        """Hours may lack a price only if there is a fixed one to fall back on."""
        tariff = self.contract.tariff
        from_esios = tariff.kind == "pvpc" or tariff.hourly_surplus
        has_hourly_prices = from_esios or len(self._in_files["surplus"]) > 0
        is_required = has_hourly_prices and tariff.surplus_eur_kwh is None
        overlay = self._find("surplus", from_esios and self.contract.in_spain, is_required)
        if has_hourly_prices and overlay.is_lacking.any():
            self.notes.warn(
                _(
                    "Surplus is paid at your fixed {price:.4f} €/kWh where there is no hourly price: {stretches}.",
                    price=tariff.surplus_eur_kwh,
                    stretches=self._stretches(overlay.is_lacking),
                )
            )
        return overlay

    @cached_property
    def _in_files(self) -> dict[Role, pd.Series]:
        tariff = self.contract.tariff
        lone_price: Role = "buy" if tariff.has_hourly_prices else "surplus"
        try:
            files = [self.context.files.read(name) for name in tariff.price_files]
            return PriceFileReader(self.contract.zone, self.clock, lone_price, self.notes).read(files)
        except InputError as error:
            raise InputError(error.text, _FILES_KEY) from None

    def _find(self, role: Role, from_esios: bool, is_required: bool) -> Overlay:
        known, origin = self._in_files[role], _("your files")
        if from_esios and not len(known):
            known, origin = self._remembered(role, is_required), _("Red Eléctrica (ESIOS)")
        overlay = self._lay(known)
        if is_required and overlay.is_lacking.any():
            raise self._refusal(role, overlay, _("Add a price file that has them, for this year or for another."))
        if not overlay.is_lacking.all():
            self._describe(role, overlay, origin)
        return overlay

    def _lay(self, known: pd.Series) -> Overlay:
        return lay_over(known, self.hours, self.clock, self.contract.in_spain)

    def _remembered(self, role: Role, is_required: bool) -> pd.Series:
        name = f"esios-{role}-{self.contract.zone}-{self.hours[0]:%Y%m%dT%H}-{len(self.hours)}h.csv"
        kept = self.context.remember(name, lambda: prices_to_csv(self._stored(role, is_required)))
        try:
            return prices_from_csv(kept)
        except ValueError:
            raise InputError(_("The saved prices in {name} are damaged. Remove that file.", name=name)) from None

    def _stored(self, role: Role, is_required: bool) -> pd.Series:
        """Only the prices that this year uses. It refuses here, so that a failure is not remembered."""
        zone, store = self.contract.zone, self.context.service(PriceStore, FolderStore)
        series: PriceSeries = series_for_zone(zone) if role == "buy" else "surplus"
        is_hosted = PriceStore in self.context.services
        obstacle = None if is_hosted else self._download(store, series)
        margin = timedelta(hours=1)
        overlay = self._lay(to_zone_clock(store.read(series, self.hours[0] - margin, self.hours[-1] + margin), zone))
        if overlay.is_lacking.any() or overlay.is_borrowed.any():
            overlay = self._lay(to_zone_clock(store.read(series), zone))
        if is_required and overlay.is_lacking.any():
            raise self._refusal(role, overlay, _fix(role, is_hosted, obstacle))
        if obstacle and (overlay.is_lacking.any() or overlay.is_borrowed.any()):
            self.notes.warn(_("Some {prices} could not be downloaded. {reason}", prices=_PRICES[role], reason=obstacle))
        return overlay.used

    def _download(self, store: PriceStore, series: PriceSeries) -> Text | None:
        """Fetch what the cache lacks, and return what stood in the way, if anything did."""
        esios = Esios()
        if not esios.offers(series):
            return _("ESIOS gives them only with a token, which is free: set ESIOS_TOKEN.")
        requests = plan_requests(store, esios, [series], *self._days_to_download())
        try:
            for done, _reply in enumerate(download(store, esios, requests), 1):
                self.context.progress(0.0, _("Downloading prices: {done} of {total}", done=done, total=len(requests)))
        except ServiceError as error:
            return error.text
        return None

    def _days_to_download(self) -> tuple[date, date]:
        first_day, last_day, today = self.hours[0].date(), self.hours[-1].date() + timedelta(1), madrid_today()
        if first_day < FIRST_PVPC_DAY or last_day > today:
            return today - timedelta(_DAYS_TO_BORROW_FROM), today
        return first_day, last_day

    def _refusal(self, role: Role, overlay: Overlay, fix: Text) -> InputError:
        values = {"stretches": self._stretches(overlay.is_lacking), "fix": fix}
        if role == "buy":
            return InputError(_("There are no hourly purchase prices {stretches}. {fix}", **values), _FILES_KEY)
        return InputError(
            _("There are no hourly surplus prices {stretches}. {fix} Or enter a fixed surplus price.", **values),
            "tariff.surplus_eur_kwh",
        )

    def _describe(self, role: Role, overlay: Overlay, origin: Text) -> None:
        self.notes.assume(
            _(
                "Hourly {prices} come from {origin}. They average {mean:.4f} €/kWh before tax, "
                "and stand for later years.",
                prices=_PRICES[role],
                origin=origin,
                mean=np.nanmean(overlay.eur_kwh),
            )
        )
        if overlay.is_borrowed.any():
            self.notes.warn(
                _(
                    "Some hours have no {prices} of their own, and take those of the same weekday and clock hour on "
                    "other dates: {stretches}. The hourly table gives the source of each.",
                    prices=_PRICES[role],
                    stretches=self._stretches(overlay.is_borrowed, overlay.source),
                )
            )
        if self.contract.zone == "canaries" and self.contract.tariff.kind == "pvpc":
            self.notes.assume(_("In the Canaries, PVPC prices apply at the same clock hour as on the mainland."))
        in_crisis = (overlay.source >= _CRISIS.left) & (overlay.source < _CRISIS.right)
        if role == "buy" and in_crisis.mean() > 0.25:
            self.notes.warn(
                _(
                    "{share:.0%} of the hours have prices from the energy crisis of 2021 and 2022, which overstate "
                    "later savings. Give the price file of a later year to compare.",
                    share=in_crisis.mean(),
                )
            )

    def _stretches(self, flags: np.ndarray, source: pd.DatetimeIndex | None = None) -> list[Text]:
        found, listed = runs(flags), []
        for first, end in found[:_STRETCHES_LISTED]:
            stretch = _(
                "from {first:d MMM y HH:mm} to {last:d MMM y HH:mm} ({hours:,d} h)",
                first=self._local(self.hours[first]),
                last=self._local(self.hours[end - 1] + timedelta(hours=1)),
                hours=end - first,
            )
            if source is not None:
                earliest, latest = (self._local(at).date() for at in (source[first:end].min(), source[first:end].max()))
                stretch = _("{stretch} with prices of {first} to {last}", stretch=stretch, first=earliest, last=latest)
            listed.append(stretch)
        if other_hours := sum(end - first for first, end in found[_STRETCHES_LISTED:]):
            listed.append(_("and {hours:,d} h more", hours=other_hours))
        return listed

    def _local(self, instant: pd.Timestamp) -> datetime:
        return instant.tz_convert(self.clock).tz_localize(None).to_pydatetime()


def _fix(role: Role, is_hosted: bool, obstacle: Text | None) -> Text:
    if is_hosted:
        obstacle = _("This site has not downloaded them; its administrator can, with the command download_prices.")
    return _(
        "{reason} You can export a year from {address} as CSV and give it as a price file.",
        reason=obstacle or _("ESIOS did not send them."),
        address=f"https://www.esios.ree.es/es/analisis/{BUY_INDICATOR if role == 'buy' else SURPLUS_INDICATOR}",
    )
