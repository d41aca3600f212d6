import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from simulations.models import Experiment, State
from simulations.sharing import reviews
from simulations.sharing.models import Review


@pytest.fixture
def office(owner, installer, other_installer, submit_sample, browser_of):
    shared = submit_sample(owner, name="shared", client="the owner's own label")
    reviews.share(shared, installer.installer, "García")
    reviews.share(shared, other_installer.installer, "a rival's label")
    reviews.share(submit_sample(owner, name="for the rival"), other_installer.installer, "García")
    submit_sample(installer, name="unfiled")
    submit_sample(installer, name="barn", client="abad")
    submit_sample(installer, name="garage", client="García")
    Review.objects.filter(experiment=shared, installer=installer.installer).update(reviewed_at=timezone.now())
    Experiment.objects.filter(name="barn").update(state=State.FAILED)
    return browser_of(installer)


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ({}, ["garage", "barn", "unfiled", "shared"]),
        ({"q": "garcia"}, ["garage", "shared"]),
        ({"q": "label"}, []),
        ({"client": "García"}, ["garage", "shared"]),
        ({"source": "shared"}, ["shared"]),
        ({"source": "own", "q": "garcia"}, ["garage"]),
        ({"reviewed": "yes"}, ["shared"]),
        ({"reviewed": "no"}, ["garage", "barn", "unfiled"]),
        ({"state": "failed"}, ["barn"]),
        ({"kind": "windfarm"}, []),
        ({"order": "client"}, ["barn", "garage", "shared", "unfiled"]),
        ({"state": "nonsense", "page": "99", "client": "\0"}, ["garage", "barn", "unfiled", "shared"]),
    ],
)
def test_the_desk_searches_filters_and_groups(office, query, names):
    assert [experiment.name for experiment in office.get(reverse("desk"), query).context["page"]] == names


def test_each_client_has_one_heading(office):
    assert office.get(reverse("desk"), {"order": "client"}).text.count(">García</h2>") == 1


def test_the_number_of_queries_does_not_grow_with_the_list(office, owner, installer):
    with CaptureQueriesContext(connection) as few:
        office.get(reverse("desk"))
    query_count = len(few)
    more = Experiment.objects.bulk_create(Experiment(owner=owner, kind="rooftop", study={}) for _row in range(60))
    Review.objects.bulk_create(Review(experiment=row, installer=installer.installer, is_shared=True) for row in more)
    with CaptureQueriesContext(connection) as many:
        assert "Page 1 of 3" in office.get(reverse("desk")).text
    assert len(many) == query_count
