"""Made-up curves, written in each layout with pandas' own time zones and none of the reader's code."""

import bz2
import gzip
import io
import json
import re
import zipfile
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
import openpyxl
import pandas as pd

from optimizer.files import InputFile
from optimizer.meter import Consumption, read_curve

CUPS = "ES0021000012345678AB0F"
OTHER_CUPS = "ES0031400087654321CD0F"
MADRID = "Europe/Madrid"
SPRING, AUTUMN = "2024-03-30", "2024-10-26"  # each the day before a clock change


@dataclass(frozen=True)
class Truth:
    starts: pd.DatetimeIndex
    minutes: int
    import_wh: np.ndarray
    export_wh: np.ndarray

    def __iter__(self):
        step = pd.Timedelta(minutes=self.minutes)
        return zip(self.starts, self.starts + step, self.import_wh.tolist(), self.export_wh.tolist(), strict=True)

    def take(self, rows):
        return replace(self, starts=self.starts[rows], import_wh=self.import_wh[rows], export_wh=self.export_wh[rows])

    def number(self, start):
        """The interval's number since midnight, from 1."""
        return (start - start.normalize()) // pd.Timedelta(minutes=self.minutes) + 1


def made_up(first_day="2024-05-13", days=3, minutes=60, zone=MADRID, seed=0):
    last = pd.Timestamp(first_day) + pd.Timedelta(days=days)
    starts = pd.date_range(first_day, last, freq=f"{minutes}min", tz=zone, inclusive="left")
    random = np.random.default_rng(seed)
    import_wh = random.integers(10, 25 * minutes + 20, len(starts))
    export_wh = random.integers(0, 30 * minutes, len(starts)) * ((starts.hour > 9) & (starts.hour < 17))
    return Truth(starts, minutes, import_wh, export_wh)


def _summer(time):
    return int(bool(time.dst()))


def _clock_after_change(end):
    return "24:00" if (end.hour, end.minute) == (0, 0) else f"{end:%H:%M}"


def _clock_before_change(truth, start):
    minutes = start.hour * 60 + start.minute + truth.minutes
    return f"{minutes // 60:02d}:{minutes % 60:02d}"


# Tables are lists of rows. A float is a number with decimals, for the dialect to spell.


def cnmc(truth, cups=CUPS, heading="Consumo_kWh"):
    rows = [[cups, f"{start:%d/%m/%Y}", truth.number(start), wh / 1000, "R"] for start, _, wh, _ in truth]
    return [["CUPS", "Fecha", "Hora", heading, "Metodo_obtencion"], *rows]


def ufd(truth):
    return cnmc(truth, heading="Consumo")


def ufd_with_panels(truth):
    rows = [[CUPS, f"{start:%d/%m/%Y}", truth.number(start), wh / 1000, out / 1000] for start, _, wh, out in truth]
    return [["CUPS", "FECHA", "HORA", "EHCR (kWh)", "EHEX (kWh)"], *rows]


def edistribucion(truth):
    header = ["CUPS", "Fecha", "Hora", "AE_kWh", "AS_KWh", "AE_AUTOCONS_kWh", "REAL/ESTIMADO"]
    return [header, *([*row, "", "R"] for row in ufd_with_panels(truth)[1:])]


def ide(truth):
    header = ["CUPS", "FECHA-HORA", "INV / VER", "PERIODO TARIFARIO", "CONSUMO Wh", "GENERACION Wh", ""]
    return [header, *([CUPS, f"{end:%Y/%m/%d %H:%M}", _summer(end), "Valle", wh, out, ""] for _, end, wh, out in truth)]


def ide_long(truth):
    header = ["CUPS", "FECHA-HORA", "INV / VER", "CONSUMO kWh", "GENERACION kWh", "REACT Q1", "METODO OBT.", "FIRMEZA"]
    rows = [[CUPS, f"{end:%d/%m/%Y %H:%M}", _summer(end), wh / 1000, out / 1000, 3, 1, 1] for _, end, wh, out in truth]
    return [header, *rows]


def datadis(truth):
    header = ["cups", "fecha", "hora", "consumo_kWh", "metodoObtencion", "energiaVertida_kWh", "energiaGenerada_kWh"]
    rows = [
        [CUPS, f"{start:%Y/%m/%d}", _clock_after_change(end), wh / 1000, "Real", out / 1000, out / 500]
        for start, end, wh, out in truth
    ]
    return [header, *rows]


def endesa(truth):
    def span(start):
        return f"{truth.number(start) - 1:02d}:00-{truth.number(start):02d}:00"

    return [
        ["CUPS:", CUPS],
        ["Fecha inicio:", f"{truth.starts[0]:%d/%m/%Y}"],
        ["Fecha y hora de extracción:", "20/12/2024 10:00:00"],
        ["Tarifa:", "Una cualquiera"],
        [],
        ["Fecha", "Hora", "Consumo (Wh)", "Precio (€/kWh)", "Coste por hora (€)"],
        *([f"{start:%Y-%m-%d}", span(start), wh, 0.15, round(wh * 0.00015, 6)] for start, _, wh, _ in truth),
        ["", "Total (Wh):", int(truth.import_wh.sum())],
    ]


def hours_from_zero(truth):
    return [["Fecha", "Hora", "kWh"], *([f"{start:%d/%m/%Y}", start.hour, wh / 1000] for start, _, wh, _ in truth)]


def eredes(truth):
    """Autumn's repeated quarters are interleaved."""
    per_hour = 60 / truth.minutes / 1000
    rows = [[f"{end:%Y/%m/%d}", f"{end:%H:%M}", round(wh * per_hour, 6), "Real"] for _, end, wh, _ in truth]
    header = ["Data", "Hora", "Consumo registado, Ativa (kW)", "Estado"]
    return [["Dados Gerais"], ["CPE", "PT0002000011112222AB"], [], header, *sorted(rows, key=lambda row: row[:2])]


def f5d(truth):
    unused = ["", "", "", "", 1, 0, "TA/1", ""]
    return [[CUPS, f"{end:%Y/%m/%d %H:%M}", _summer(end), wh, out, *unused] for _, end, wh, out in truth]


def p5d(truth):
    return [row[:5] for row in f5d(truth)]


def p1d(truth):
    unused = [0, 128] * 6 + [1, 1]
    return [
        [CUPS, 11, f"{end:%Y/%m/%d %H:%M:%S}", _summer(end), wh / 1000, 0, out / 1000, 0, *unused]
        for _, end, wh, out in truth
    ]


def day_matrix(truth):
    rows = []
    for day, readings in groupby(truth, key=lambda reading: f"{reading[0]:%d/%m/%Y}"):
        kwh = [wh / 1000 for _, _, wh, _ in readings]
        rows.append([day, *kwh, *[""] * (25 - len(kwh)), round(sum(kwh), 3)])
    return [["Fecha", *(f"H{hour:02d}" for hour in range(1, 26)), "Total"], *rows]


def hour_and_quarter(truth):
    def hour_quarter(start):
        return [part + 1 for part in divmod(truth.number(start) - 1, 4)]

    rows = [[f"{start:%d/%m/%Y}", *hour_quarter(start), wh / 1000] for start, _, wh, _ in truth]
    return [["FECHA", "HORA", "CUARTO", "ACTIVA (kWh)"], *rows]


def numbered_intervals(truth):
    return [["Fecha", "Periodo", "Consumo (Wh)"], *([f"{at:%d/%m/%Y}", truth.number(at), wh] for at, _, wh, _ in truth)]


def shelly(truth, phase="A"):
    header = ["Date/time UTC", f"Active energy Wh ({phase})", f"Returned energy Wh ({phase})", "Min V", "Max V"]
    rows = [[f"{at.tz_convert('UTC'):%Y-%m-%d %H:%M}", float(wh), float(out), 229.5, 233.1] for at, _, wh, out in truth]
    return [header, *rows]


def plain_starts(truth):
    rows = [[f"{start:%d/%m/%Y %H:%M}", wh / 1000, out / 1000] for start, _, wh, out in truth]
    return [["Fecha", "Energía activa (kWh)", "Excedentes (kWh)"], *rows]


def plain_ends_in_watts(truth):
    rows = [[f"{end:%Y-%m-%d %H:%M:%S}", wh * 60 // truth.minutes] for _, end, wh, _ in truth]
    return [["timestamp", "Power [W]"], *rows]


def plain_offsets(truth):
    return [
        ["start", "import_kwh", "export_kwh"],
        *([at.isoformat(), wh / 1000, out / 1000] for at, _, wh, out in truth),
    ]


def _totals(truth, wh, first_wh):
    times = [truth.starts[0], *(end for _, end, _, _ in truth)]
    return zip(times, ((first_wh + np.r_[0, np.cumsum(wh)]) / 1000).tolist(), strict=True)


def running_total(truth):
    rows = [[f"{time:%Y-%m-%d %H:%M}", total] for time, total in _totals(truth, truth.import_wh, 5_400_000)]
    return [["time", "Energy (kWh)"], *rows]


def _utc_stamp(time):
    return f"{time.tz_convert('UTC'):%Y-%m-%dT%H:%M:%S}.000Z"


def assistant_history(truth):
    sensors = {"sensor.grid_export": truth.export_wh, "sensor.grid_import": truth.import_wh}
    rows = [[name, total, _utc_stamp(at)] for name, wh in sensors.items() for at, total in _totals(truth, wh, 900_000)]
    return [["entity_id", "state", "last_changed"], *rows]


TABLES = {  # each writer's intervals in minutes, and whether it holds the export
    cnmc: ((60,), False),
    ufd: ((60,), False),
    ufd_with_panels: ((60,), True),
    edistribucion: ((60,), True),
    ide: ((60, 15), True),
    ide_long: ((60, 15), True),
    datadis: ((60, 15), True),
    endesa: ((60,), False),
    hours_from_zero: ((60,), False),
    eredes: ((15,), False),
    f5d: ((60,), True),
    p5d: ((60,), True),
    p1d: ((60, 15), True),
    day_matrix: ((60,), False),
    hour_and_quarter: ((15,), False),
    numbered_intervals: ((60, 30, 15), False),
    shelly: ((10,), True),
    plain_starts: ((60, 30, 15), True),
    plain_ends_in_watts: ((60, 30, 15), False),
    plain_offsets: ((60, 30, 15), True),
    running_total: ((60, 15), False),
    assistant_history: ((60,), True),
}


def datadis_json(truth):
    rows = [
        {
            "cups": CUPS,
            "date": f"{start:%Y/%m/%d}",
            "time": _clock_before_change(truth, start),
            "consumptionKWh": wh / 1000,
            "obtainMethod": "Real",
            "surplusEnergyKWh": out / 1000,
            "generationEnergyKWh": None,
            "selfConsumptionEnergyKWh": 0.5,
        }
        for start, _, wh, out in truth
    ]
    return json.dumps({"timeCurve": rows, "distributorError": []}).encode()


def ide_json(truth):
    data = [[{"valor": f"{wh}.00"} for wh in truth.import_wh]]
    return json.dumps({"fechaPeriodo": f"{truth.starts[0]:%d-%m-%Y}00:00:00", "y": {"data": data}}).encode()


def assistant_dashboard(truth):
    def row(sensor, kind, unit, values):
        return [sensor, kind, unit, *(value / 1000 for value in values.tolist())]

    return as_csv(
        [
            ["entity_id", "type", "unit", *map(_utc_stamp, truth.starts)],
            row("sensor.peak", "grid_consumption", "kWh", truth.import_wh // 2),
            row("sensor.off_peak", "grid_consumption", "kWh", truth.import_wh - truth.import_wh // 2),
            row("sensor.cost", "grid_consumption_cost", "EUR", truth.import_wh // 7),
            row("sensor.back", "grid_return", "kWh", truth.export_wh),
            row("sensor.roof", "solar_production", "kWh", truth.export_wh * 2),
            row("", "calculated_total_consumption", "kWh", truth.import_wh + truth.export_wh),
        ],
        ",",
        ".",
    )


def green_button(truth):
    def entry(links, content):
        return "<entry>" + "".join(f'<link rel="{rel}" href="{to}"/>' for rel, to in links) + f"{content}</entry>"

    types, meters = [], []
    for number, flow, power, values in ((1, 1, 0, truth.import_wh), (2, 19, -3, truth.export_wh * 1000)):
        meter, kind = f"/UsagePoint/7/MeterReading/{number}", f"/ReadingType/{number}"
        facts = (
            f"<flowDirection>{flow}</flowDirection><powerOfTenMultiplier>{power}</powerOfTenMultiplier><uom>72</uom>"
        )
        readings = "".join(
            f"<IntervalReading><timePeriod><duration>{truth.minutes * 60}</duration><start>{start.timestamp():.0f}"
            f"</start></timePeriod><value>{value}</value></IntervalReading>"
            for start, value in zip(truth.starts, values, strict=True)
        )
        types.append(entry([("self", kind)], f"<ReadingType>{facts}</ReadingType>"))
        meters.append(entry([("self", meter), ("related", kind)], "<MeterReading/>"))
        meters.append(entry([("up", f"{meter}/IntervalBlock")], f"<IntervalBlock>{readings}</IntervalBlock>"))
    return f'<feed xmlns="http://www.w3.org/2005/Atom">{"".join(types + meters)}</feed>'.encode()


DOCUMENTS = {
    datadis_json: ((60, 15), True),
    ide_json: ((60,), False),
    assistant_dashboard: ((60,), True),
    green_button: ((60, 15), True),
}


def as_csv(rows, separator=";", decimal=",", *, quoted=False, encoding="utf-8", newline="\n"):
    def cell(value):
        words = repr(value).replace(".", decimal) if isinstance(value, float) else str(value)
        return f'"{words}"' if quoted or separator in words else words

    return "".join(separator.join(map(cell, row)) + newline for row in rows).encode(encoding)


def as_xlsx(*sheets):
    """Dates and times become the spreadsheet's own, as when a CSV is opened and saved."""

    def cell(value):
        if isinstance(value, str) and re.fullmatch(r"\d\d:\d\d", value):
            return pd.Timedelta(f"{value}:00").to_pytimedelta()
        if isinstance(value, str) and re.fullmatch(r"[\d/-]{10}( [\d:]+)?", value):
            return pd.to_datetime(value, dayfirst=value[2] == "/").to_pydatetime()
        return value

    workbook, content = openpyxl.Workbook(write_only=True), io.BytesIO()
    for rows in sheets:
        sheet = workbook.create_sheet()
        for row in rows:
            sheet.append([cell(value) for value in row])
    workbook.save(content)
    return content.getvalue()


def as_html(rows):
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>\n" for row in rows)
    return f"<html><body><table>{body}</table></body></html>".encode()


def as_zip(*contents):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, data in enumerate(contents):
            archive.writestr(f"folder/{number}.dat", data)
    return content.getvalue()


def in_any_dialect(rows, random):
    """The same table as some person or program might have saved it."""
    body = [at for at, row in enumerate(rows) if len(row) > 1 and any(not isinstance(cell, str) for cell in row)]
    body = [at for at in body if rows[at][0] != ""]
    head, data, foot = rows[: body[0]], rows[body[0] : body[-1] + 1], rows[body[-1] + 1 :]
    if head:
        case = random.choice([str, str.upper, str.lower, lambda name: name.replace("í", "i")])
        head = [*random.choice([[], [["Mis consumos"], []]]), *head[:-1], [case(name) for name in head[-1]]]
    data = data[::-1] if random.random() < 0.3 else list(data)
    for _ in range(random.choice([0, 0, 3])):
        data.insert(random.randrange(len(data)), random.choice([[], [""] * len(data[-1])]))
    rows = [*head, *data, *(foot or random.choice([[], [["Total", "", 12.5]]]))]
    save = random.choice([as_xlsx, as_html, *[None] * 8])
    if save:
        return save(rows)
    content = as_csv(
        rows,
        random.choice(";,\t|"),
        random.choice(",."),
        quoted=random.random() < 0.3,
        encoding=random.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
        newline=random.choice(["\n", "\r\n", "\r"]),
    )
    return random.choice([bytes, bytes, bytes, gzip.compress, bz2.compress, as_zip])(content)


def read(*contents, zone=MADRID, **options):
    """Each content is bytes, text or a table."""
    encoded = [each.encode() if isinstance(each, str) else each for each in contents]
    data = [each if isinstance(each, bytes) else as_csv(each) for each in encoded]
    return read_curve([InputFile(f"file{at}", each) for at, each in enumerate(data, 1)], Consumption(**options), zone)


def assert_same(curve, truth, with_export=False):
    assert curve.interval_minutes == truth.minutes
    assert curve.starts_s.tolist() == truth.starts.as_unit("s").asi8.tolist()
    np.testing.assert_allclose(curve.import_kwh, truth.import_wh / 1000, atol=1e-7)
    if with_export:
        np.testing.assert_allclose(curve.export_kwh, truth.export_wh / 1000, atol=1e-7)
