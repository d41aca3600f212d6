"""What a study file may leave out for a benchmark, the form of one's own plot simply asks for."""

from simulations.forms.guides.base import Guide


class WindfarmGuide(Guide):
    def arrange(self) -> None:
        for key in ("site.boundary", "wind"):
            self.change(key, optional=False, required=True)
        self.change("site.layout", advanced=False).conditions = {"search.model": ["given"]}
