from typing import Any

from django import template
from django.http import HttpRequest
from django.urls import reverse

from simulations import access
from simulations.accounts.models import installer_of
from simulations.models import Experiment
from simulations.sharing.forms import ShareForm
from simulations.sharing.models import MAX_COMMENT_LENGTH, ReadOnlyLink, Review
from simulations.visitors import visitor_of

register = template.Library()


@register.simple_tag
def sharing_of(request: HttpRequest, experiment: Experiment) -> dict[str, Any]:
    """What the sharing panel shows this visitor. An installer gets no other installer's review."""
    installer = installer_of(request.user)
    reviews = Review.objects.filter(experiment=experiment).select_related("installer").prefetch_related("comments")
    own_review = reviews.filter(installer=installer).first() if installer else None
    panel = {"installer": installer, "review": own_review, "max_comment_length": MAX_COMMENT_LENGTH}
    if not access.owns(visitor_of(request), experiment):
        return {**panel, "client": own_review.client if own_review else ""}
    link = ReadOnlyLink.objects.filter(experiment=experiment).first()
    earlier = Review.objects.filter(experiment__in=access.own_experiments(request)[:20].values("pk"), is_shared=True)
    return {
        **panel,
        "is_owner": True,
        "reviews": reviews.exclude(installer=installer).order_by("pk"),
        "share_form": ShareForm(experiment, initial=earlier.values("installer", "client").last()),
        "link_url": request.build_absolute_uri(reverse("read_only", args=[link.token])) if link else "",
    }
