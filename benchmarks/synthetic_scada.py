"""Made-up SCADA records with known effects, for the benchmark, the tests and the example.

`python -m benchmarks.synthetic_scada FOLDER` writes the example's files.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import signal, special, stats

CURVE = pd.DataFrame(
    {
        "wind_speed_ms": [3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 25],
        "power_kw": [0, 70, 170, 320, 530, 800, 1130, 1480, 1780, 1950, 2000, 2000],
    }
)


@dataclass(frozen=True)
class Planted:
    """The law of the score: `level + effects + noise`, at 10 °C and 98,000 Pa."""

    level: float = 1.03
    temperature: float = 0.0
    pressure: float = 0.0
    direction_sin: float = 0.0
    direction_cos: float = 0.0
    sigma: float = 0.05
    memory_h: float = 6.0
    """The time in which the noise's autocorrelation falls to 1/e."""
    truncated: bool = False
    """Whether the noise is drawn so that every score exceeds 1."""


def synthetic_scada(planted: Planted, days: int, seed: int, turbines: int = 1, minutes: int = 10) -> pd.DataFrame:
    """Turbines share their weather and half of their noise."""
    random, count = np.random.default_rng(seed), days * 1440 // minutes

    def drift(memory_h: float) -> np.ndarray:
        kept = np.exp(-minutes / 60 / memory_h)
        shocks = random.normal(size=count) * np.append(1, np.full(count - 1, np.sqrt(1 - kept**2)))
        return np.asarray(signal.lfilter([1], [1, -kept], shocks))

    day = np.arange(count) * minutes / 1440
    speed_ms = 8 * np.sqrt(-special.log_ndtr(drift(8)))
    expected_kw = np.interp(speed_ms.round(2), CURVE["wind_speed_ms"], CURVE["power_kw"], right=0)
    direction = np.arctan2(drift(20) - 0.3, drift(20) - 0.3)
    temperature_c = 10 - 8 * np.cos(2 * np.pi * day / 365) - 3 * np.cos(2 * np.pi * day) + 4 * drift(48)
    pressure_pa = 98_000 + 800 * drift(60)
    line = planted.level + planted.temperature * (temperature_c - 10) + planted.pressure * (pressure_pa - 98_000)
    line += planted.direction_sin * np.sin(direction) + planted.direction_cos * np.cos(direction)
    shared_noise, frames = drift(planted.memory_h), []
    for number in range(1, turbines + 1):
        noise = (shared_noise + drift(planted.memory_h)) / np.sqrt(2)
        if planted.truncated:
            noise = stats.norm.isf(special.ndtr(-noise) * special.ndtr((line - 1) / planted.sigma))
        power_kw = expected_kw / (line + planted.sigma * noise)
        columns = {
            "turbine": f"T{number}",
            "time_utc": pd.date_range("2024-01-01", periods=count, freq=f"{minutes}min"),
            "wind_speed_ms": speed_ms.round(2),
            "power_kw": power_kw.round(1),
            "wind_direction_deg": (np.degrees(direction) % 360).round(),
            "temperature_c": temperature_c.round(1),
            "pressure_pa": pressure_pa.round(),
        }
        frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)


def write_example(folder: Path) -> None:
    planted = Planted(1.04, temperature=0.0035, pressure=-1e-5, direction_sin=-0.02, sigma=0.04, memory_h=1)
    records = synthetic_scada(planted, days=91, seed=1, turbines=2, minutes=60)
    records.loc[600:680, "power_kw"] = 0
    records.loc[3300:3500, "power_kw"] = records["power_kw"].clip(upper=900)
    records.loc[50::173, "power_kw"] = (records["power_kw"] * 0.55).round(1)
    records.loc[1500:1510, "power_kw"] = -999
    records.to_csv(folder / "synthetic_scada.csv", index=False, date_format="%Y-%m-%dT%H:%MZ", float_format="%g")
    CURVE.to_csv(folder / "synthetic_power_curve.csv", index=False)


if __name__ == "__main__":
    write_example(Path(sys.argv[1]))
