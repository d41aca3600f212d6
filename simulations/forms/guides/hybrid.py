"""The off-grid form asks for either a place with its consumption or ready series, never both."""

from optimizer.text import _
from simulations.forms.guides.base import Guide

_SOURCES = {"place": _("A place and its consumption"), "series": _("A file of ready hourly series")}


class HybridGuide(Guide):
    def arrange(self) -> None:
        implied = "series" if self["series"].uploads else "place"
        source = self.add_choice("source", _("What do you start from?"), _SOURCES, implied)
        self["series"].conditions = {source.key: ["series"]}
        for key in ("site", "consumption"):
            self.change(key, optional=False, required=True).conditions = {source.key: ["place"]}

    def fill(self) -> None:
        if self["series"].applies and not self["series"].is_filled:
            self["series"].errors = self["series"].errors or [_("Choose the file.")]
