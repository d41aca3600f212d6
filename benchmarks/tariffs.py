"""The cost of a year's bills, against the utility-rate model of NREL's System Advisor Model (PySAM)."""

import numpy as np
import pandas as pd
from PySAM import Utilityrate5

from benchmarks.timing import median_seconds
from optimizer.context import RunContext
from optimizer.notes import Notes
from optimizer.tariffs import Pricing, Tariff, price_year, year_costs

CLOCK = "Etc/GMT-1"  # SAM's months know no summer time
HOURS = pd.date_range("2025-01-01", periods=8760, freq="h", tz=CLOCK).tz_convert("UTC")
DESIGNS = 10_000
# SAM has neither the monthly cap nor Spanish taxes, so the two are compared without them.
TARIFF = Tariff(
    kind="periods",
    buy_eur_kwh=[0.21, 0.14, 0.09],
    surplus_eur_kwh=0.05,
    surplus_cap="none",
    vat_rate=0,
    electricity_tax_rate=0,
    timezone=CLOCK,
)


def price() -> Pricing:
    return price_year(TARIFF, HOURS, 40.45, -3.73, CLOCK, RunContext(), Notes())


def sam_model(pricing: Pricing, load_kwh: np.ndarray, pv_kwh: np.ndarray) -> Utilityrate5.Utilityrate5:
    model = Utilityrate5.default("PVWattsResidential")
    model.Lifetime.assign({"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0})
    model.SystemOutput.assign({"gen": pv_kwh.tolist(), "degradation": [0]})
    model.Load.load = load_kwh.tolist()
    model.ElectricityRates.assign(
        {
            "ur_metering_option": 2,  # net billing, hour by hour
            "ur_monthly_fixed_charge": 0,
            "ur_monthly_min_charge": 0,
            "ur_dc_enable": 0,
            "ur_en_ts_buy_rate": 1,
            "ur_ts_buy_rate": pricing.buy_eur_kwh.tolist(),
            "ur_en_ts_sell_rate": 1,
            "ur_ts_sell_rate": pricing.surplus_eur_kwh.tolist(),
        }
    )
    return model


def main() -> None:
    pricing = price()
    load_kwh = np.random.default_rng(1).gamma(2, 0.25, len(HOURS))
    pv_kwh = 1.5 * np.maximum(np.sin((HOURS.hour.to_numpy() - 6) / 12 * np.pi), 0)
    import_kwh, export_kwh = np.maximum(load_kwh - pv_kwh, 0), np.maximum(pv_kwh - load_kwh, 0)
    sums = np.repeat(pricing.monthly_sums(import_kwh, export_kwh)[None], DESIGNS, axis=0)
    sam = sam_model(pricing, load_kwh, pv_kwh)

    sam_s = median_seconds(sam.execute)
    rows = [  # name, seconds, least speed-up over one year in SAM
        ("Prices, terms and one itemised year", median_seconds(lambda: price().bill(import_kwh, export_kwh)), 1),
        ("One more itemised year", median_seconds(lambda: pricing.bill(import_kwh, export_kwh)), 3),
        ("Kernel, per design, from its sums", median_seconds(lambda: year_costs(sums, pricing.terms)) / DESIGNS, 1000),
    ]
    print(f"{'SAM, a year with and without solar':38}{sam_s * 1e3:10.4f} ms")
    for name, seconds, target in rows:
        verdict = "pass" if sam_s / seconds >= target else "FAIL"
        print(f"{name:38}{seconds * 1e3:10.4f} ms {sam_s / seconds:9,.1f}x  target {target}x  {verdict}")
    ours_eur, sams_eur = pricing.bill(import_kwh, export_kwh).total_eur, sam.Outputs.utility_bill_w_sys_year1
    verdict = "pass" if abs(ours_eur - sams_eur) < 0.01 else "FAIL"
    print(f"The year costs {ours_eur:.2f} EUR here and {sams_eur:.2f} in SAM  target within 0.01  {verdict}")


if __name__ == "__main__":
    main()
