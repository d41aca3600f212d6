"""From a study to its farm."""

from optimizer.errors import InputError
from optimizer.files import Files
from optimizer.notes import Notes
from optimizer.studies.windfarm.layout import Layout
from optimizer.studies.windfarm.sites.benchmark_files import read_iea37, read_windflo
from optimizer.studies.windfarm.sites.given import breach, read_layout
from optimizer.studies.windfarm.sites.iea37 import Iea37Farm
from optimizer.studies.windfarm.sites.own import OwnFarm, load_own_farm
from optimizer.studies.windfarm.sites.windflo import WindfloFarm
from optimizer.studies.windfarm.study import WindfarmStudy

AnyFarm = OwnFarm | Iea37Farm | WindfloFarm

_GIVEN_TOLERANCE_M = 0.01
"""Published layouts lie on the boundary only to their last printed digit."""


def load_farm(study: WindfarmStudy, files: Files, notes: Notes) -> tuple[AnyFarm, Layout | None]:
    """The farm and, if the study only scores a layout, that layout."""
    site, layout = study.site, None
    farm: AnyFarm
    if site.iea37:
        farm, layout = read_iea37(site, files, notes)
    elif site.windflo:
        farm = read_windflo(files.read(site.windflo), notes)
    else:
        farm = load_own_farm(study, files, notes)
    if study.search.model != "given":
        return farm, None
    try:
        layout = read_layout(files.read(site.layout), farm) if site.layout else layout
        assert layout is not None
        if problem := breach(farm, layout, 0.0 if site.windflo else _GIVEN_TOLERANCE_M):
            raise InputError(problem)
    except InputError as error:
        raise InputError(error.text, "site.layout" if site.layout else "site.iea37") from None
    return farm, layout
