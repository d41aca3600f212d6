"""A wind-farm performance result, told from the answer down to the method."""

from collections.abc import Mapping, Sequence

from optimizer.report import (
    Axis,
    BarChart,
    Colour,
    Column,
    Figure,
    Figures,
    Option,
    Paragraph,
    Picker,
    Points,
    Report,
    ScatterChart,
    Section,
    Series,
    Table,
)
from optimizer.studies.wind_performance.report_effects import effects_section
from optimizer.studies.wind_performance.result import Performance, WindPerformanceResult
from optimizer.studies.wind_performance.study import WindPerformanceStudy
from optimizer.text import Text, _

TITLE = _("Wind farm performance")
_STATUSES: dict[str, tuple[Text, Colour | None]] = {  # in the order drawn, the rare ones last
    "out_of_range": (_("Out of range"), "muted"),
    "above_curve": (_("On or above the curve"), "wind"),
    "kept": (_("Kept: below the curve"), "grid"),
    "outlier": (_("Outliers"), "export"),
    "curtailment": (_("Curtailment"), "sun"),
    "downtime": (_("Downtime"), "loss"),
}
_EFFICIENCIES: dict[str, tuple[Text, Colour]] = {
    "efficiency": (_("Overall"), "primary"),
    "running_efficiency": (_("While running"), "wind"),
}
_THIN_GROUP = 0.05
"""A month or a sector with less than this share of the average expected energy is left blank in its chart."""


def headline(result: WindPerformanceResult) -> Text:
    energy = result.energy
    facts = {"mwh": abs(energy.lost_mwh), "eur": energy.lost_eur, "share": abs(energy.lost_mwh) / energy.expected_mwh}
    if not result.curve:
        return _(
            "Production fell {mwh:,.1f} MWh ({share:.1%}) short of the best that the records show, worth at most "
            "{eur:,.0f} €.",
            **facts,
        )
    if energy.lost_mwh > 0:
        return _(
            "Production fell {mwh:,.1f} MWh ({share:.1%}) short of the maker's curve, worth {eur:,.0f} €.", **facts
        )
    stops = (result.losses.downtime, result.losses.curtailment)
    return _(
        "Production beat the maker's curve by {mwh:,.1f} MWh ({share:.1%}). Downtime and curtailment cost "
        "{stops:,.0f} €.",
        stops=sum(loss.eur for loss in stops),
        **facts,
    )


def build_report(study: WindPerformanceStudy, result: WindPerformanceResult, picks: Mapping[str, str]) -> Report:
    sections = [
        Section("summary", _("In short"), [_key_figures(result)]),
        _losses_section(result),
        Section("curve", _("Power against wind speed"), _scatter(result, picks.get("turbine"))),
        _efficiency_section(result),
        effects_section(result),
        Section("records", _("What became of every record"), [_records_table(result)]),
        _clusters_section(result),
    ]
    return Report(study.name or TITLE, headline(result), sections, result.warnings, result.assumptions)


def _key_figures(result: WindPerformanceResult) -> Figures:
    energy = result.energy
    period = _("{first} to {last}", first=result.first_record.date(), last=result.last_record.date())
    return Figures(
        [
            Figure(
                _("Expected energy"),
                _("{mwh:,.1f} MWh", mwh=energy.expected_mwh),
                _("What the curve gives for the recorded wind."),
            ),
            Figure(_("Produced energy"), _("{mwh:,.1f} MWh", mwh=energy.produced_mwh)),
            Figure(_("Net loss"), _("{eur:,.0f} €", eur=energy.lost_eur), _("Losses less gains, at the price given.")),
            Figure(_("Efficiency"), _("{share:.1%}", share=energy.efficiency), _("Produced over expected energy.")),
            Figure(
                _("Efficiency while running"),
                _("{share:.1%}", share=energy.running_efficiency),
                _("The same, leaving out downtime, curtailment and wind out of range."),
            ),
            Figure(_("Period"), period),
        ]
    )


def _losses_section(result: WindPerformanceResult) -> Section:
    losses = result.losses
    causes = [
        (_("Downtime"), losses.downtime),
        (_("Curtailment"), losses.curtailment),
        (_("Outliers"), losses.outlier),
        (_("Running below the curve"), losses.below_curve),
        (_("Running above the curve"), losses.above_curve),
        (_("Out of range"), losses.out_of_range),
    ]
    running_mwh = losses.below_curve.mwh + losses.above_curve.mwh
    netted = [(label, loss.mwh) for label, loss in causes[:3]] + [(_("Normal running, net"), running_mwh)]
    netted.append((_("Out of range"), losses.out_of_range.mwh))
    largest, largest_mwh = max(netted, key=lambda cause: cause[1])
    chart = BarChart(
        title=_("Lost energy by cause"),
        takeaway=_("The largest loss is “{cause}”, with {mwh:,.1f} MWh.", cause=largest, mwh=largest_mwh)
        if largest_mwh > 0
        else _("No cause gives a net loss."),
        x_axis=Axis(_("Cause")),
        y_axis=Axis(_("Lost energy"), "MWh", ",.1f"),
        categories=[label for label, _mwh in netted],
        series=[Series(_("Lost energy"), [mwh for _label, mwh in netted], "loss")],
    )
    rows = [[label, loss.mwh, loss.eur] for label, loss in causes]
    rows.append([_("Net loss"), result.energy.lost_mwh, result.energy.lost_eur])
    columns = [Column(_("Cause")), chart.y_axis, Column(_("Value"), "€", ",.0f")]
    table = Table(columns, rows, _("A negative loss is a gain."), highlight=[len(causes)])
    return Section("losses", _("Where the energy was lost"), [chart, table])


def _scatter(result: WindPerformanceResult, picked: str | None) -> list[Picker | ScatterChart]:
    names = [turbine.turbine for turbine in result.by_turbine]
    name = picked if picked in names else max(result.by_turbine, key=lambda turbine: turbine.lost_mwh).turbine
    scores = result.tables["scores"]
    records = scores[scores["turbine"] == name]
    groups = [
        Points(label, group["wind_speed_ms"], group["power_kw"], colour)
        for status, (label, colour) in _STATUSES.items()
        if len(group := records[records["status"] == status])
    ]
    if result.curve:
        line = Points(_("Maker's curve"), result.curve.speed_ms, result.curve.power_kw, "load")
    else:
        frontier = records[records["bcc_score"] <= 1].sort_values("wind_speed_ms")
        line = Points(_("Best records"), frontier["wind_speed_ms"], frontier["power_kw"], "load")
    chart = ScatterChart(
        title=_("The records of {name}", name=name),
        takeaway=_(
            "Each dot is a record; {share:.1%} of them are downtime, curtailment or outliers.",
            share=float(records["status"].isin(["downtime", "curtailment", "outlier"]).mean()),
        ),
        x_axis=Axis(_("Wind speed"), "m/s", ".1f", low=0),
        y_axis=Axis(_("Power"), "kW", ",.0f"),
        groups=groups,
        lines=[line],
    )
    picker = Picker("turbine", _("Turbine"), name, options=[Option(name, name) for name in names])
    return [picker, chart] if len(names) > 1 else [chart]


def _efficiency_section(result: WindPerformanceResult) -> Section:
    months, sectors, turbines = result.by_month, result.by_direction, result.by_turbine
    charts: list[tuple[Text, Axis, list, Sequence[Performance]]] = [
        (_("Efficiency by month"), Axis(_("Month"), spec="MMM y"), [row.month for row in months], months),
        (_("Efficiency by wind direction"), Axis(_("Wind from"), "°"), [row.direction_deg for row in sectors], sectors),
        (_("Efficiency by turbine"), Axis(_("Turbine")), [row.turbine for row in turbines], turbines),
    ]
    columns = [
        Column(_("Turbine")),
        Column(_("Efficiency"), spec=".1%"),
        Column(_("While running"), spec=".1%"),
        Column(_("Lost energy"), "MWh", ",.1f"),
        Column(_("Value"), "€", ",.0f"),
    ]
    rows = [[row.turbine, row.efficiency, row.running_efficiency, row.lost_mwh, row.lost_eur] for row in turbines]
    blocks = [_efficiency_chart(*chart) for chart in charts if len(chart[2]) > 1]
    return Section("efficiency", _("When and where it falls short"), [*blocks, Table(columns, rows)])


def _efficiency_chart(title: Text, axis: Axis, categories: list, groups: Sequence[Performance]) -> BarChart:
    least_mwh = _THIN_GROUP * sum(group.expected_mwh for group in groups) / len(groups)
    shown = {name: group for name, group in zip(categories, groups, strict=True) if group.expected_mwh >= least_mwh}
    worst = min(shown, key=lambda name: shown[name].efficiency or 0)
    facts = {"share": shown[worst].efficiency, "group": f"{axis.format(worst)}{axis.unit}"}
    if len(shown) == len(groups):
        takeaway = _("The lowest is {share:.1%}, for {group}.", **facts)
    else:
        takeaway = _("The lowest is {share:.1%}, for {group}. Those with too little wind to judge are blank.", **facts)
    return BarChart(
        title=title,
        takeaway=takeaway,
        x_axis=axis,
        y_axis=Axis(_("Efficiency"), spec=".1%"),
        categories=categories,
        series=[
            Series(label, [getattr(shown.get(name), field, None) for name in categories], colour)
            for field, (label, colour) in _EFFICIENCIES.items()
        ],
    )


def _records_table(result: WindPerformanceResult) -> Table:
    records = result.records
    counts = {"kept": records.kept, **records.dropped.model_dump()}
    labels = {status: label for status, (label, _colour) in _STATUSES.items()}
    labels |= {"missing": _("Missing or impossible value"), "duplicate": _("Repeated")}
    rows = [[labels[status], count, count / records.read] for status, count in counts.items()]
    columns = [Column(_("Class")), Column(_("Records"), spec=",d"), Column(_("Proportion"), spec=".1%")]
    return Table(columns, [*rows, [_("Total"), records.read, 1.0]], highlight=[len(rows)])


def _clusters_section(result: WindPerformanceResult) -> Section:
    explanation = _(
        "Normal records fall into clusters along the curve. The BCC score compares a record with the best of its "
        "turbine and cluster. A sample of these scores, solved again as linear programmes, differs by at most "
        "{difference:.1g}.",
        difference=result.highs_difference,
    )
    columns = [
        Column(_("Wind speed"), "m/s"),
        Column(_("Records"), spec=",d"),
        Column(_("Efficiency"), spec=".1%"),
        Column(_("Median score"), spec=".3f"),
        Column(_("Median BCC score"), spec=".3f"),
    ]
    rows = [
        [
            _("{low:.1f} to {high:.1f}", low=cluster.from_ms, high=cluster.to_ms),
            *(cluster.records, cluster.efficiency, cluster.median_score, cluster.median_bcc_score),
        ]
        for cluster in result.clusters
    ]
    return Section(
        "clusters", _("Clusters and BCC scores"), [Paragraph(explanation), Table(columns, rows)], folded=True
    )
