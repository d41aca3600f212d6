"""Trying a change on a rooftop result at once, and saving it as a new experiment."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from optimizer.context import RunContext
from optimizer.errors import InputError
from optimizer.http import ServiceError
from optimizer.studies import registry
from optimizer.studies.base import Result, Study
from optimizer.text import _
from simulations import access, experiments
from simulations.forms.what_if import WhatIfForm
from simulations.pages.differences import figure_rows
from simulations.pages.errors import explains_unreadable
from simulations.pages.results import experiment_context, private
from simulations.sharing.reviews import client_of
from simulations.visitors import visitor_of


class _KeptInputsOnly(RunContext):
    """A page view calls no outside service. It uses the weather and prices of the original run, or its fallback."""

    def remember(self, name: str, fetch: Callable[[], bytes]) -> bytes:
        if not self.files.has(name):
            raise ServiceError(_("The original run did not keep these data."))
        return self.files.read(name).data


@require_http_methods(["GET", "HEAD", "POST"])
@private
@explains_unreadable
def what_if(request: HttpRequest, pk: UUID) -> HttpResponse:
    """Shows the changed design's figures. The button named `save` queues it as an experiment instead."""
    experiment = access.get_experiment(request, pk)
    study, result = experiments.study_of(experiment), experiments.result_of(experiment)
    if not (result and (form := WhatIfForm.offered_for(study, result, dict(request.POST.lists())))):
        raise Http404
    context = experiment_context(request, experiment) | {"what_if": form}
    if request.method == "POST" and (changed := form.study()):
        try:
            if "save" in request.POST:
                visitor = visitor_of(request, remember=True)
                client = client_of(visitor.user, experiment)
                return redirect(
                    "experiment", experiments.submit(visitor, changed, client=client, copy_of=experiment).pk
                )
            answer = registry.run(changed, context=_KeptInputsOnly(experiments.inputs_of(experiment)))
            context |= _side_by_side((study, result), (changed, answer))
        except InputError as error:
            form.show(error)
    return render(request, "pages/what_if.html", context)


def _side_by_side(original: tuple[Study, Result], changed: tuple[Study, Result]) -> dict[str, Any]:
    kind = registry.get_kind(original[0].kind)
    reports = [kind.report(study, result, {}) for study, result in (original, changed)]
    return {"answer": reports[1].headline, "figures": figure_rows(reports)}
