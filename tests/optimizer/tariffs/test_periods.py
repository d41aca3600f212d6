import io
import json
from datetime import date

import numpy as np
import pandas as pd
import pytest

from optimizer.tariffs.contract import Contract
from optimizer.tariffs.periods import LocalHours, energy_periods
from optimizer.tariffs.tariff import Tariff
from optimizer.tariffs.zones import zone_at

HOLIDAYS = {"01-01", "01-06", "05-01", "08-15", "10-12", "11-01", "12-06", "12-08", "12-25"}
# Circular 3/2020, article 7, spelt out hour by hour: p is peak, s shoulder and - night.
TWO_POINT_ZERO = {"east": "333333332211112222111122", "africa": "333333332221111222211112"}
THREE_POINT_ZERO = {  # the working day, then the peak and shoulder periods from January to December
    "peninsula": ("--------spppppssssppppss", "12 12 23 45 45 34 12 34 34 45 23 12"),
    "balearics": ("--------sspppppsssppppss", "34 34 45 45 23 12 12 12 12 23 45 34"),
    "canaries": ("--------sspppppsssppppss", "24 24 24 45 45 45 13 13 13 13 23 23"),
    "ceuta": ("--------sspppppsssspppps", "14 14 24 35 35 35 23 14 14 23 24 24"),
    "melilla": ("--------sspppppsssspppps", "12 23 45 45 45 34 12 12 12 34 34 23"),
}


def is_day_off(at):
    return at.weekday() >= 5 or f"{at:%m-%d}" in HOLIDAYS


@pytest.mark.parametrize("zone", THREE_POINT_ZERO)
def test_every_hour_of_a_leap_year_has_the_period_of_the_regulation(priced, zone):
    clock = "Atlantic/Canary" if zone == "canaries" else "Europe/Madrid"
    three = priced("2024-01-01", clock=clock, zone=zone, kind="periods", buy_eur_kwh=[0.1, 0.2, 0.3])
    six = priced("2024-01-01", clock=clock, zone=zone, kind="periods", buy_eur_kwh=[0.1, 0.2, 0.3, 0.4, 0.5, 0.6])
    hours = [(at.hour, at.month, is_day_off(at)) for at in three.local.to_pydatetime()]
    day = TWO_POINT_ZERO["africa" if zone in ("ceuta", "melilla") else "east"]
    assert (three.buy * 10).round().tolist() == [3 if off else int(day[hour]) for hour, _, off in hours]
    day, months = THREE_POINT_ZERO[zone]
    assert (six.buy * 10).round().tolist() == [
        6 if off or day[hour] == "-" else int(months.split()[month - 1]["ps".index(day[hour])])
        for hour, month, off in hours
    ]


@pytest.mark.parametrize("day", ["2021-10-30", "2021-10-31", "2025-03-30", "2025-10-26", "2026-04-03"])
@pytest.mark.parametrize(("zone", "column"), [("peninsula", "TEUPCB"), ("ceuta", "TEUCYM"), ("melilla", "TEUCYM")])
def test_each_hour_has_the_toll_that_red_electrica_published(recorded, day, zone, column):
    """Three days change the clock, and 3 April 2026 is Good Friday. Tolls are published to 0.01 EUR/MWh."""
    rows = json.loads(recorded(f"archive70_{day}.json"))["PVPC"]
    local = LocalHours.of(pd.date_range(day, periods=len(rows), freq="h", tz="Europe/Madrid"), "Europe/Madrid")
    tolls = Contract(Tariff(), zone).tolls_eur_kwh(local, local.day)
    assert tolls * 1000 == pytest.approx([float(row[column].replace(",", ".")) for row in rows], abs=0.0051)


def test_the_real_pvpc_of_2023_shows_the_tolls_steps_on_exactly_our_working_days(recorded):
    """A working day's tolls step at 8, 10, 14, 18 and 22 h, by 203 EUR/MWh in all. The market adds less."""
    export = pd.read_csv(io.BytesIO(recorded("esios_web_export_1001_2023.csv")), sep=";")
    local = LocalHours.of(pd.DatetimeIndex(pd.to_datetime(export["datetime"], utc=True)), "Europe/Madrid")
    at = {hour: export["value"].to_numpy()[local.hour == hour] for hour in range(7, 23)}
    has_peak = sum(at[high] - at[low] for low, high in [(7, 8), (9, 10), (14, 13), (17, 18), (22, 21)]) > 120
    assert (energy_periods(local, "peninsula", "2.0TD")[local.hour == 10] == 0).tolist() == has_peak.tolist()
    assert has_peak[local.day[local.hour == 10] == np.datetime64(date(2023, 4, 7))].all()  # Good Friday


def test_periods_follow_the_zones_clock_whatever_the_meter_file_used(priced):
    prices = {"kind": "periods", "buy_eur_kwh": [0.3, 0.2, 0.1]}
    assert priced(clock="UTC", **prices).buy["2025-07-01 07:00":"2025-07-01 08:00"].tolist() == [0.2, 0.3]
    tenerife = priced(place=(28.46, -16.25), clock="UTC", **prices)
    assert tenerife.buy["2025-07-01 08:00":"2025-07-01 09:00"].tolist() == [0.2, 0.3]
    assert priced(clock="UTC", timezone="UTC", **prices).buy["2025-07-01 09:00"] == 0.2


@pytest.mark.parametrize(
    ("zone", "places"),
    [
        ("peninsula", {"La Línea": (36.168, -5.348), "Llívia": (42.464, 1.981), "Irun": (43.338, -1.789)}),
        ("peninsula", {"Tui": (42.047, -8.644), "Deltebre": (40.72, 0.72), "Dénia": (38.84, 0.11)}),
        ("balearics", {"Formentera": (38.7, 1.45), "Palma": (39.57, 2.65), "Fornells": (40.055, 4.13)}),
        ("canaries", {"La Graciosa": (29.23, -13.5), "La Restinga": (27.64, -17.98)}),
        ("ceuta", {"Ceuta": (35.889, -5.32)}),
        ("melilla", {"Melilla": (35.292, -2.938)}),
        ("abroad", {"Gibraltar": (36.14, -5.353), "Andorra": (42.507, 1.52), "Hendaye": (43.359, -1.774)}),
        ("abroad", {"Valença": (42.028, -8.642), "Funchal": (32.65, -16.91), "Beni Ansar": (35.26, -2.93)}),
        ("abroad", {"Fnideq": (35.85, -5.357), "Algiers": (36.75, 3.06), "Santiago de Chile": (-33.45, -70.67)}),
    ],
)
def test_the_zone_follows_the_border(zone, places):
    assert {name: zone_at(*place) for name, place in places.items()} == dict.fromkeys(places, zone)
