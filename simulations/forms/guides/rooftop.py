"""The guided parts of the rooftop form: what to install, and angles chosen from sketches."""

from typing import Any

from optimizer.text import _
from simulations.forms.guides.base import Guide

GOALS = {
    "best": _("Find the size that pays best"),
    "fixed": _("I know the total power: find the best angles"),
    "own": _("I have a design or a quote: check it"),
}
_GOALS_OF_KEY = {
    "system.total_kwp": ["fixed"],
    "system.max_kwp": ["best", "fixed"],
    "system.max_battery_kwh": ["best", "fixed"],
    "search.model": ["best", "fixed"],
}
_ROWS_WITH_ANGLES = ("faces", "system.modules", "existing.modules")
_ROW_ORDER = {"count": 0, "azimuth_deg": 1, "tilt_deg": 2, "max_modules": 3}
_SKETCHES = {"azimuth_deg": "compass", "tilt_deg": "tilt"}


class RooftopGuide(Guide):
    def arrange(self) -> None:
        goal = self.add_choice("goal", _("What do you want to know?"), GOALS, self._implied_goal())
        for key, goals in _GOALS_OF_KEY.items():
            self[key].conditions = {goal.key: goals}
        if goal.chosen == "own" and not self["system.modules"].children and not self["system.battery_kwh"].is_filled:
            self["system.modules"].add_row()
        self.change("system.total_kwp", required=True, help=_("A home usually takes 2 to 6 kWp."))
        choices = self["search.model"].setting.choices
        model = self.change("search.model", choices={name: choices[name] for name in ("free", "single")})
        if model.chosen == "given":
            model.typed = []
        for row in (row for key in _ROWS_WITH_ANGLES for row in self[key].children):
            row.children.sort(key=lambda field: _ROW_ORDER.get(field.setting.name, len(_ROW_ORDER)))
        for field in self.section.walk():
            field.widget = _SKETCHES.get(field.setting.name, field.widget)

    def fill(self) -> None:
        if self["goal"].chosen == "fixed" and not self["system.total_kwp"].text.strip():
            self["system.total_kwp"].errors = [_("Enter the total power, or let the best size be found.")]

    def amend(self, values: dict[str, Any]) -> None:
        if self["goal"].chosen == "own":
            values.setdefault("search", {})["model"] = "given"

    def _implied_goal(self) -> str:
        if self["search.model"].chosen == "given":
            return "own"
        return "fixed" if self["system.total_kwp"].text else "best"
