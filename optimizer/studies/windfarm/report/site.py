"""The sections on the layout, the wind and the search."""

import math
from collections import Counter

import numpy as np

from optimizer.report import (
    Axis,
    Column,
    LineChart,
    Outline,
    Paragraph,
    Section,
    Series,
    SiteMap,
    Table,
    WindRose,
    compass_point,
)
from optimizer.studies.windfarm.result import Convergence, Design, SearchRecord, SitePlan, WindfarmResult
from optimizer.text import Text, _

_OBJECTIVES = {
    "aep_mwh": (_("Energy a year"), "GWh", 1e-3, ",.2f"),
    "cost_of_energy": (_("Cost of energy"), "× 0.001", 1e3, ".5f"),
    "npv_eur": (_("Expected NPV"), "M€", 1e-6, ",.2f"),
    "certainty_equivalent_eur": (_("Certainty equivalent"), "M€", 1e-6, ",.2f"),
}


def site_map(design: Design, site: SitePlan, title: Text) -> SiteMap:
    outlines = [Outline(_("Boundary"), polygon[0]) for polygon in site.boundary]
    holes = [ring for polygon in site.boundary for ring in polygon[1:]]
    outlines += [Outline(_("Forbidden zone"), ring, "forbidden") for ring in holes]
    outlines += [  # each hole is joined to its outline by a cut of no width
        Outline(_("Forbidden zone"), [corner for ring in polygon for corner in (*ring, polygon[0][0])], "forbidden")
        for polygon in site.forbidden
    ]
    outlines += [Outline(_("Road and cable"), link, "path") for link in design.links]
    losses = [turbine.wake_loss for turbine in design.turbines]
    takeaway = _(
        "Wakes take from {least:.1%} to {most:.1%} of a turbine's energy.", least=min(losses), most=max(losses)
    )
    return SiteMap(
        title=title,
        takeaway=takeaway if len(losses) > 1 else _("A turbine alone loses nothing to wakes."),
        outlines=outlines,
        x_m=[turbine.x_m for turbine in design.turbines],
        y_m=[turbine.y_m for turbine in design.turbines],
        values=losses,
        value_axis=Axis(_("Wake loss"), spec=".1%"),
    )


def layout_section(result: WindfarmResult) -> Section:
    blocks: list[SiteMap | Table] = [site_map(result, result.site, _("Turbines and their wake losses"))]
    if result.money:
        counts = Counter((turbine.type, turbine.rated_kw, turbine.hub_height_m) for turbine in result.turbines)
        columns = [Column(_("Type")), Column(_("Rated power"), "kW", ",.0f"), Column(_("Hub height"), "m", "g")]
        rows = [[*variant, count] for variant, count in counts.most_common()]
        blocks.append(Table([*columns, Column(_("Turbines"), spec=",d")], rows, _("What to buy")))
    return Section("layout", _("The layout"), blocks)


def turbines_section(result: WindfarmResult) -> Section:
    columns = [
        Column(_("Number"), spec="d"),
        Column(_("East"), "m", ",.0f"),
        Column(_("North"), "m", ",.0f"),
        Column(_("Type")),
        Column(_("Hub height"), "m", "g"),
        Column(_("Energy a year"), "MWh", ",.0f"),
        Column(_("Wake loss"), spec=".1%"),
    ]
    rows = [
        [number, one.x_m, one.y_m, one.type, one.hub_height_m, one.aep_mwh, one.wake_loss]
        for number, one in enumerate(result.turbines, 1)
    ]
    return Section("turbines", _("Each turbine"), [Table(columns, rows)], folded=True)


def wind_section(result: WindfarmResult) -> Section:
    rose = result.site.rose
    chart = WindRose(
        title=_("Where the wind comes from"),
        takeaway=_(
            "It blows most often from the {point}.", point=compass_point(rose.directions_deg[np.argmax(rose.shares)])
        ),
        directions_deg=rose.directions_deg,
        shares=rose.shares,
        speeds_ms=[math.nan if speed is None else speed for speed in rose.speeds_ms],
    )
    return Section("wind", _("The wind"), [chart])


def search_section(search: SearchRecord) -> Section:
    effort = _(
        "The search made {count:,d} evaluations in {seconds:,.0f} s. Nothing proves that no layout is better: a curve"
        " that is still moving at its end says that a longer search may find one.",
        count=search.evaluations,
        seconds=search.seconds,
    )
    blocks: list[Paragraph | LineChart] = [Paragraph(effort)]
    if search.convergence[0].objective == "npv_eur":
        blocks.append(
            Paragraph(_("The search uses simplified wakes, so its figures differ a little from the result's."))
        )
    blocks += [_convergence_chart(convergence) for convergence in search.convergence if convergence.best]
    return Section("search", _("How the search went"), blocks)


def _convergence_chart(convergence: Convergence) -> LineChart:
    label, unit, scale, spec = _OBJECTIVES[convergence.objective]
    counts = np.unique(np.linspace(convergence.evaluations[0], convergence.evaluations[-1], 48).round().astype(int))
    best = np.array(convergence.best)[np.searchsorted(convergence.evaluations, counts, side="right") - 1]
    gains = np.abs(np.array(convergence.best) - convergence.best[0])
    settled = convergence.evaluations[int(np.argmax(gains >= 0.95 * gains[-1]))]
    return LineChart(
        title=_("{objective}: the best so far", objective=label),
        takeaway=_("Nearly all of the gain came in the first {count:,d} evaluations.", count=settled),
        x_axis=Axis(_("Evaluations"), spec=",.0f"),
        y_axis=Axis(label, unit, spec),
        x=counts,
        series=[Series(label, scale * best, "wind")],
    )
