"""The part of the report that sets the truncated regression beside the untruncated one."""

from optimizer.report import Axis, Colour, Column, Interval, IntervalChart, Paragraph, Section, Table
from optimizer.studies.wind_performance.factors import DIRECTION, FACTORS
from optimizer.studies.wind_performance.result import Effect, Effects, WindPerformanceResult
from optimizer.text import Text, _

_TERMS = {
    **{factor.name: (factor.step_words, factor.step) for factor in FACTORS if factor is not DIRECTION},
    "direction_sin": (_("wind from the east (sine)"), 1),
    "direction_cos": (_("wind from the north (cosine)"), 1),
}


def effects_section(result: WindPerformanceResult) -> Section:
    title = _("What bears on performance")
    if not result.untruncated_regression:
        advice = _("No effect can be estimated. Add wind direction, temperature or pressure to the records.")
        return Section("effects", title, [Paragraph(advice)])
    above, kept = result.records.dropped.above_curve, result.records.kept
    introduction = _(
        "A record's score is expected over actual power, so 1.05 is a shortfall of about 5 %. The truncated regression "
        "uses only scores above 1, which leaves out {above:,d} normal records ({share:.0%}) on or above the curve. "
        "The untruncated fit uses them all, and is the better guide to energy. Both compare records of the same "
        "turbine at like wind speeds.",
        above=above,
        share=above / (above + kept),
    )
    fits = [(_("Untruncated fit, on all normal records"), result.untruncated_effects)]
    if result.regression:
        fits.insert(0, (_("Truncated regression, on the records below the curve"), result.effects))
    blocks = [block for label, effects in fits for block in (_sentences(label, effects), _chart(label, effects))]
    return Section("effects", title, [Paragraph(introduction), *blocks, _table(result)])


def _estimated(effects: Effects) -> dict[str, Effect]:
    return {name: effect for name, effect in effects if effect}


def _sentences(label: Text, effects: Effects) -> Paragraph:
    sentences = dict.fromkeys(str(effect.sentence) for effect in _estimated(effects).values())
    return Paragraph(Text("{label}. {sentences}", {"label": label, "sentences": " ".join(sentences)}))


def _interval(name: str, effect: Effect) -> Interval:
    label, step = _TERMS[name]
    colour: Colour = "muted" if effect.low <= 0 <= effect.high else "loss" if effect.low > 0 else "gain"
    return Interval(label, effect.coefficient * step, effect.low * step, effect.high * step, colour)


def _chart(label: Text, effects: Effects) -> IntervalChart:
    return IntervalChart(
        title=label,
        takeaway=_("Right of zero means less power. A 95 % interval that crosses zero shows no clear effect."),
        value_axis=Axis(_("Coefficient"), spec=".3f"),
        intervals=[_interval(name, effect) for name, effect in _estimated(effects).items()],
    )


def _table(result: WindPerformanceResult) -> Table:
    def cell(name: str, effect: Effect | None) -> Text | None:
        if not effect:
            return None
        interval = _interval(name, effect)
        return _("{value:.3f} ({low:.3f} to {high:.3f})", value=interval.value, low=interval.low, high=interval.high)

    rows = [
        [_TERMS[name][0], cell(name, getattr(result.effects, name)), cell(name, effect)]
        for name, effect in _estimated(result.untruncated_effects).items()
    ]
    title = _("Coefficients and their 95 % intervals. Truncated ones overstate the change in the mean score.")
    return Table([Column(_("Change")), Column(_("Truncated")), Column(_("Untruncated"))], rows, title)
