"""A year's bills as a table for a report."""

from optimizer.report.blocks import Column, Label, Table
from optimizer.tariffs.bill import Bill, YearBill
from optimizer.text import _

# Heading, field and sign. The lines before the total add up to it. Those that are zero all year are left out.
_LINES = (
    (_("Power term"), "power_eur", 1),
    (_("Energy"), "energy_eur", 1),
    (_("Surplus credit"), "surplus_credit_eur", -1),
    (_("Social bond"), "social_bond_eur", 1),
    (_("Electricity tax"), "electricity_tax_eur", 1),
    (_("Meter rent"), "meter_rent_eur", 1),
    (_("Other fees"), "services_eur", 1),
    (_("VAT, IGIC or IPSI"), "vat_eur", 1),
    (_("Virtual battery"), "virtual_battery_eur", -1),
    (_("Total"), "total_eur", 1),
    (_("Surplus lost to the cap"), "surplus_lost_eur", 1),
    (_("Tolls in the energy"), "tolls_eur", 1),
)


def bill_table(year: YearBill, title: Label = "") -> Table:
    """A row for each month and one for the year, with the lines in the order of a Spanish bill."""
    always = {"energy_eur", "total_eur", *(["surplus_lost_eur"] if year.surplus_credit_eur else [])}
    lines = [line for line in _LINES if line[1] in always or getattr(year, line[1])]
    energies = [(_("Bought"), "imported_kwh"), *([(_("Surplus"), "exported_kwh")] if year.exported_kwh else [])]

    def cells(bill: Bill) -> list[float]:
        amounts_eur = [sign * getattr(bill, name) for _heading, name, sign in lines]
        return [getattr(bill, name) for _heading, name in energies] + amounts_eur

    return Table(
        columns=[
            Column(_("Month"), spec="MMM\N{NO-BREAK SPACE}y"),
            *(Column(heading, "kWh", ",.0f") for heading, _name in energies),
            *(Column(heading, "€", ",.2f") for heading, _name, _sign in lines),
        ],
        rows=[*([bill.month, *cells(bill)] for bill in year.months), [_("Year"), *cells(year)]],
        title=title,
        highlight=[len(year.months)],
    )
