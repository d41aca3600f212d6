from datetime import timedelta

import pytest
from django.contrib.auth.models import AnonymousUser, User
from django.core.exceptions import PermissionDenied
from django.http import Http404
from django.utils import timezone

from simulations import access
from simulations.accounts.models import Installer
from simulations.models import Experiment
from simulations.search import narrowed
from simulations.sharing import reviews
from simulations.visitors import visitor_of


@pytest.fixture
def request_by(rf):
    def build(user=None):
        request = rf.get("/")
        request.user, request.session = User.objects.get(pk=user.pk) if user else AnonymousUser(), {}
        return request

    return build


@pytest.fixture
def shared_run(queued, installer):
    reviews.share(queued, installer.installer, "García")
    return queued


def test_a_shared_installer_reads_the_experiment_and_its_file_but_changes_neither(shared_run, installer, request_by):
    for load, row in [(access.get_experiment, shared_run), (access.get_upload, shared_run.uploads.get())]:
        assert load(request_by(installer), row.pk) == row
        with pytest.raises(PermissionDenied):
            load(request_by(installer), row.pk, change=True)


@pytest.mark.parametrize("ending", ["unshared", "no longer an installer", "expired"])
def test_an_installers_access_ends(ending, shared_run, installer, request_by):
    if ending == "unshared":
        reviews.unshare(shared_run, installer.pk)
    elif ending == "expired":
        Experiment.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    else:
        Installer.objects.update(is_active=False)
    with pytest.raises(Http404):
        access.get_experiment(request_by(installer), shared_run.pk)
    with pytest.raises(Http404):
        access.get_upload(request_by(installer), shared_run.uploads.get().pk)
    assert not access.visible_experiments(request_by(installer))


def test_an_anonymous_experiment_belongs_to_one_browser(submit_sample, request_by, stranger):
    maker, other_browser = request_by(), request_by()
    experiment = submit_sample(visitor_of(maker, remember=True))
    visitor_of(other_browser, remember=True)
    assert access.get_experiment(maker, experiment.pk, change=True) == experiment
    for request in (other_browser, request_by(), request_by(stranger)):
        assert not access.visible_experiments(request)
        with pytest.raises(Http404):
            access.get_experiment(request, experiment.pk)


def test_an_admin_is_a_stranger(queued, admin_user, request_by):
    with pytest.raises(Http404):
        access.get_experiment(request_by(admin_user), queued.pk)


def test_a_malformed_id_is_not_found(owner, request_by):
    with pytest.raises(Http404):
        access.get_experiment(request_by(owner), "1 OR 1=1")


def test_a_report_names_the_installer_who_made_it_before_the_one_who_reads_it(
    queued, owner, installer, other_installer, submit_sample, request_by
):
    assert access.prepared_by(request_by(owner), queued) == ""
    assert access.prepared_by(request_by(installer), queued) == "Example Solar"
    assert access.prepared_by(request_by(installer), submit_sample(other_installer)) == "Rival Solar"


@pytest.mark.parametrize(
    ("words", "is_found"),
    [
        ("garcia", True),
        ("GARCÍA atico", True),
        ("garci\u0301a", True),
        ("(8 kwp)", True),
        ("muñoz", True),
        ("garcia lopez", False),
        (".*", False),
        ("%", False),
        ("[\\", False),
        ("\x00", True),
    ],
)
def test_search_ignores_case_and_accents_and_takes_signs_as_text(words, is_found, owner, submit_sample):
    submit_sample(owner, name="Ático (8 kWp)", client="García Munoz")
    assert narrowed(Experiment.objects.for_list(), words).exists() == is_found
