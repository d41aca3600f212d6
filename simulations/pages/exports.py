"""The files that a finished experiment can be taken away as. Pages and API offer the same ones."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from django.http import Http404, HttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from optimizer.studies.base import Result, Study
from optimizer.studies.registry import get_kind
from optimizer.text import Text, _
from simulations import experiments
from simulations.models import Experiment

CSV = "text/csv; charset=utf-8"
_TABLE_TITLES = {
    "turbines": _("Each turbine"),
    "turbines-neutral": _("Turbines of the risk-neutral layout"),
    "turbines-averse": _("Turbines of the risk-averse layout"),
    "scenarios": _("Each scenario"),
    "hourly": _("Every hour"),
    "designs": _("The designs tried"),
    "scores": _("The score of each record"),
}


@dataclass(frozen=True)
class Export:
    file_name: str
    content_type: str
    data: bytes

    def response(self) -> HttpResponse:
        disposition = content_disposition_header(as_attachment=True, filename=self.file_name)
        return HttpResponse(self.data, self.content_type, headers={"Content-Disposition": disposition})


@dataclass(frozen=True)
class Offer:
    name: str
    label: Text
    content_type: str
    write: Callable[[], bytes]


def export(
    experiment: Experiment, file_name: str, *, prepared_by: str = "", picks: Mapping[str, str] | None = None
) -> Export:
    """One of `export_names`, under a name that starts with the experiment's. Any other raises `Http404`."""
    study, result = experiments.study_of(experiment), experiments.result_of(experiment)
    for offer in offers(experiment, study, result, prepared_by, picks):
        if offer.name == file_name:
            prefix = slugify(experiment.name)[:60] or experiment.kind
            return Export(f"{prefix}-{offer.name}", offer.content_type, offer.write())
    raise Http404


def export_names(experiment: Experiment) -> list[str]:
    study, result = experiments.study_of(experiment), experiments.result_of(experiment)
    return [offer.name for offer in offers(experiment, study, result)]


def offers(
    experiment: Experiment,
    study: Study,
    result: Result | None,
    prepared_by: str = "",
    picks: Mapping[str, str] | None = None,
) -> list[Offer]:
    """What can be downloaded. Without a result, that is the study alone."""
    label = _("The study and its input files, for pvdesign run (ZIP)")
    archive = Offer("study.zip", label, "application/zip", partial(_archive, experiment, study))
    if result is None:
        return [archive]
    pdf = partial(_pdf, study, result, prepared_by, picks or {})
    return [
        Offer("report.pdf", _("The report, with its charts (PDF)"), "application/pdf", pdf),
        *(offer for name in result.tables for offer in _table_offers(result, name)),
        *(
            Offer(extra.file_name, extra.label, extra.content_type, partial(extra.write, study, result))
            for extra in get_kind(study.kind).downloads
        ),
        Offer("result.json", _("The result's figures (JSON)"), "application/json", partial(_json, result)),
        archive,
    ]


def _table_offers(result: Result, name: str) -> list[Offer]:
    title = _TABLE_TITLES.get(name) or _("Table “{name}”", name=name)
    write = partial(_csv, result, name)
    return [
        Offer(f"{name}-excel.csv", _("{table}, for Spanish Excel (CSV)", table=title), CSV, partial(write, excel=True)),
        Offer(f"{name}.csv", _("{table} (CSV)", table=title), CSV, partial(write, excel=False)),
    ]


# The writers import their libraries only when a file is asked for, since every result page lists the offers.


def _pdf(study: Study, result: Result, prepared_by: str, picks: Mapping[str, str]) -> bytes:
    from optimizer.report.pdf import render_pdf

    return render_pdf(get_kind(study.kind).report(study, result, picks), prepared_by)


def _csv(result: Result, name: str, *, excel: bool) -> bytes:
    from optimizer.report.csv import write_csv

    return write_csv(result.tables[name], excel)


def _json(result: Result) -> bytes:
    return result.model_dump_json(indent=2).encode()


def _archive(experiment: Experiment, study: Study) -> bytes:
    from optimizer.studies.storage import study_archive

    return study_archive(study, experiments.files_of(experiment).contents, experiments.fetched_of(experiment))
