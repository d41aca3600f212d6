"""The parts of an off-grid system: size, behaviour and price. A size left out is for the search to choose."""

from typing import Any, Self

from pydantic import model_validator

from optimizer.durations import YEAR_HOURS
from optimizer.errors import InputError
from optimizer.inputs import FileName, Section, setting
from optimizer.text import Text, _

LARGEST_SIZE = 1e7
MAX_TURBINES = 10_000
_NO_LIMIT_KW = 1e15
_SIZE_HELP = _("Leave it empty for the search to choose. 0 means none.")


def _size(label: Text, unit: str) -> Any:
    return setting(None, label, _SIZE_HELP, unit=unit, ge=0, le=LARGEST_SIZE)


def _price(default: float, unit: str) -> Any:
    return setting(default, _("Price, installed"), unit=unit, ge=0, le=1e5)


def _upkeep(default: float, unit: str) -> Any:
    return setting(default, _("Upkeep a year"), unit=unit, advanced=True, ge=0, le=1e4)


def _life(default: float | None, help: Text | None = None) -> Any:
    return setting(default, _("Life in years"), help, advanced=True, ge=1, le=100)


def _share(default: float | None, label: Text, help: Text | None = None, low: float = 0) -> Any:
    return setting(default, label, help, unit="share", advanced=True, ge=low, le=1)


def _speed(default: float | None, label: Text, help: Text | None = None) -> Any:
    return setting(default, label, help, unit="m/s", advanced=True, gt=0, le=40)


class Pv(Section):
    kwp: float | None = _size(_("Solar power"), "kWp")
    eur_per_kwp: float = _price(1200, "€/kWp")
    upkeep_eur_kwp_year: float = _upkeep(20, "€/kWp")
    life_years: float = _life(25)
    derating: float | None = _share(
        None, _("Output left after losses"), _("Left out: 86 % at a site, and 100 % of a ready series."), low=0.1
    )
    tilt_deg: float | None = setting(
        None, _("Tilt"), _("Left out: the latitude plus 10°, for the winter."), unit="°", advanced=True, ge=0, le=90
    )
    azimuth_deg: float | None = setting(
        None, _("Azimuth"), _("180 is south. Left out: toward the equator."), unit="°", advanced=True, ge=0, le=360
    )


class Wind(Section):
    turbines: int | None = setting(None, _("Number of turbines"), _SIZE_HELP, ge=0, le=MAX_TURBINES)
    turbine_kw: float | None = setting(
        None,
        _("Power of one turbine"),
        _("Left out: the top of its power curve, or a size that suits the load."),
        unit="kW",
        ge=0.01,
        le=30_000,
    )
    kw: float | None = setting(
        None, _("Wind power"), _("In all, in place of a number of turbines."), unit="kW", advanced=True, ge=0, le=1e7
    )
    eur_per_kw: float = _price(3500, "€/kW")
    upkeep_eur_kw_year: float = _upkeep(100, "€/kW")
    life_years: float = _life(25)
    power_curve: FileName | None = setting(
        None,
        _("Power curve"),
        _("Wind speed in m/s and power in kW. Without it, a generic curve follows the three speeds below."),
        file=True,
        advanced=True,
    )
    cut_in_m_s: float = _speed(3, _("Wind speed at which it starts"))
    rated_m_s: float = _speed(11, _("Wind speed of full power"))
    cut_out_m_s: float = _speed(25, _("Wind speed at which it stops"))
    hub_height_m: float = setting(18, _("Hub height"), unit="m", advanced=True, ge=2, le=250)
    measured_height_m: float = setting(10, _("Height of the wind data"), unit="m", advanced=True, ge=1, le=250)
    shear: float = setting(
        0.14, _("Wind shear exponent"), _("0.10 over water, 0.25 among trees."), advanced=True, ge=0, le=0.6
    )
    mean_speed_m_s: float | None = _speed(
        None, _("Measured mean wind speed"), _("If you know it, the hourly wind is scaled to this mean.")
    )
    elevation_m: float | None = setting(
        None, _("Altitude"), _("For air density. Left out: the weather's."), unit="m", advanced=True, ge=-500, le=7000
    )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if not self.cut_in_m_s < self.rated_m_s <= self.cut_out_m_s:
            raise InputError(_("Full power must come between the speeds of starting and stopping."), "rated_m_s")
        check_one_wind_size(self.turbines, self.kw)
        return self


def check_one_wind_size(turbines: int | None, wind_kw: float | None) -> None:
    if turbines is not None and wind_kw is not None:
        raise InputError(_("Give the number of turbines or the wind power, not both."), "turbines")


class Battery(Section):
    kwh: float | None = _size(_("Battery capacity"), "kWh")
    eur_per_kwh: float = _price(350, "€/kWh")
    upkeep_eur_kwh_year: float = _upkeep(10, "€/kWh")
    life_years: float = _life(15)
    life_cycles: float = setting(
        3000, _("Life in full cycles"), _("It is replaced when either life ends."), advanced=True, ge=50, le=1e6
    )
    max_kw: float | None = setting(
        None,
        _("Greatest power, in or out"),
        _("The converter's rating. Left out: enough to empty the battery in an hour."),
        unit="kW",
        advanced=True,
        ge=0,
        le=LARGEST_SIZE,
    )
    min_charge: float = _share(0.2, _("Lowest charge allowed"))
    initial_charge: float = _share(1.0, _("Charge at the start of the year"))
    charge_efficiency: float = _share(0.95, _("Charging efficiency"), low=0.1)
    discharge_efficiency: float = _share(0.95, _("Discharging efficiency"), low=0.1)
    converter_efficiency: float = _share(
        1.0, _("Converter efficiency"), _("Each way, unless the two efficiencies above include it."), low=0.1
    )


class Generator(Section):
    kw: float | None = _size(_("Generator power"), "kW")
    eur_per_kw: float = _price(400, "€/kW")
    fuel_eur_litre: float = setting(1.0, _("Diesel price, delivered"), unit="€/L", ge=0, le=100)
    litres_per_kwh: float = setting(0.246, _("Fuel for each kWh made"), unit="L/kWh", advanced=True, ge=0.05, le=2)
    litres_per_rated_kw_hour: float = setting(
        0.08145, _("Fuel for an hour's running, per kW of rating"), unit="L/kWh", advanced=True, ge=0, le=1
    )
    min_load: float = _share(0.0, _("Lowest load while running"), _("Makers often ask for 30 %."))
    charge_up_to: float = _share(0.8, _("Charge at which cycle charging stops"))
    upkeep_eur_kw_hour: float = setting(
        0.02, _("Upkeep for an hour's running, per kW of rating"), unit="€/kWh", advanced=True, ge=0, le=10
    )
    life_hours: float = setting(15_000, _("Life in running hours"), unit="h", advanced=True, ge=100, le=1e6)
    life_years: float | None = _life(None, _("Left out: only running wears it."))
    co2_kg_litre: float = setting(2.6, _("CO₂ from a litre"), unit="kg/L", advanced=True, ge=0, le=10)


class Costs(Section):
    years: int = setting(25, _("Years to count"), ge=1, le=50)
    discount_rate: float = setting(
        0.05, _("Real discount rate"), _("Above inflation: all prices are today's."), unit="share", ge=-0.05, le=0.5
    )
    fixed_eur: float = setting(
        0, _("Fixed cost"), _("Housing, wiring and controls, whatever the design."), unit="€", ge=0, le=1e10
    )


class Growth(Section):
    rate: float = setting(
        0.0,
        _("Growth of the load each year"),
        _("Use tends to rise once there is power."),
        unit="share",
        ge=-0.1,
        le=0.2,
    )
    years: int | None = setting(None, _("Years of growth"), _("Left out: all the years counted."), ge=1, le=50)


class Reserve(Section):
    """Spare power that the battery, the grid or a running generator must hold, for what an hour's mean hides."""

    load_share: float = setting(
        0.0, _("Reserve for jumps in the load"), _("As a share of each hour's load."), unit="share", ge=0, le=2
    )
    pv_share: float = _share(0.0, _("Reserve for passing clouds"), _("As a share of each hour's solar output."))
    wind_share: float = _share(0.0, _("Reserve for lulls"), _("As a share of each hour's wind output."))
    generator_covers_peak: bool = setting(
        False,
        _("The generator must carry the peak alone"),
        _("For when the battery is empty or broken. It binds only a size that the search chooses."),
    )


class GridConnection(Section):
    import_eur_kwh: float = setting(0.2, _("Price of energy bought"), _("With taxes."), unit="€/kWh", ge=0, le=100)
    export_eur_kwh: float = setting(
        0.0, _("Price of energy sold"), _("With 0, none is sold."), unit="€/kWh", ge=0, le=100
    )
    max_import_kw: float | None = setting(
        None, _("Greatest power bought"), _("Left out: no limit."), unit="kW", ge=0, le=LARGEST_SIZE
    )
    max_export_kw: float | None = setting(
        None, _("Greatest power sold"), _("Left out: as for buying."), unit="kW", advanced=True, ge=0, le=LARGEST_SIZE
    )
    outages_per_year: int = setting(0, _("Outages a year"), ge=0, le=YEAR_HOURS)
    outage_hours: int = setting(4, _("Length of an outage"), unit="h", ge=1, le=YEAR_HOURS)
    connection_eur: float = setting(0, _("Cost of connecting"), unit="€", ge=0, le=1e10)
    standing_eur_year: float = setting(0, _("Fixed charges a year"), unit="€", ge=0, le=1e9)
    backup_charge: float = _share(
        0.5, _("Charge kept for outages"), _("The grid keeps the battery at least this full, if there are outages.")
    )
    co2_kg_kwh: float = setting(0.25, _("CO₂ from a kWh bought"), unit="kg/kWh", advanced=True, ge=0, le=2)

    @property
    def limits_kw(self) -> tuple[float, float]:
        """For buying and for selling."""
        max_import_kw = _NO_LIMIT_KW if self.max_import_kw is None else self.max_import_kw
        max_export_kw = max_import_kw if self.max_export_kw is None else self.max_export_kw
        return max_import_kw, max_export_kw if self.export_eur_kwh else 0.0

    @model_validator(mode="after")
    def _outages_fit_in_a_year(self) -> Self:
        if self.outages_per_year * self.outage_hours > YEAR_HOURS:
            raise InputError(_("These outages add up to more than a year. Give fewer or shorter ones."), "outage_hours")
        return self
