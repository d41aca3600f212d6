"""The people of a site, and an experiment of the owner's."""

import pytest
from django.contrib.auth.models import AnonymousUser, User
from django.test import Client

from optimizer.context import RunContext
from optimizer.files import MemoryFiles
from optimizer.studies import registry
from simulations import experiments
from simulations.accounts.models import Installer
from simulations.api.models import Token
from simulations.sharing import reviews
from simulations.uploads import store_upload
from simulations.visitors import Visitor, visitor_of
from tests.simulations.samples import METER, METER_NAME, PASSWORD, STUDY


def _account(name, business_name=""):
    user = User.objects.create_user(f"{name}@example.org", f"{name}@example.org", PASSWORD)
    if business_name:
        Installer.objects.create(user=user, business_name=business_name)
    return user


@pytest.fixture
def owner(db):
    return _account("owner")


@pytest.fixture
def stranger(db):
    return _account("stranger")


@pytest.fixture
def installer(db):
    return _account("installer", "Example Solar")


@pytest.fixture
def other_installer(db):
    return _account("other-installer", "Rival Solar")


@pytest.fixture
def browser_of(db):
    """A test client that is signed in as the user, or anonymous for None."""

    def open_browser(user):
        browser = Client()
        if user:
            browser.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
        return browser

    return open_browser


@pytest.fixture
def program_of(db):
    """A test client that sends the user's API token, or none for None."""
    return lambda user: Client(
        enforce_csrf_checks=True, headers={"Authorization": f"Bearer {Token.issue(user, 'test')}"} if user else {}
    )


@pytest.fixture
def submit_sample(db):
    """Queues the sample study for a user or a `Visitor`."""

    def submit(who, client="", **changes):
        visitor = who if isinstance(who, Visitor) else Visitor(who)
        upload = store_upload(visitor, METER_NAME, METER)
        return experiments.submit(visitor, registry.parse_study(STUDY | changes), [upload], client=client)

    return submit


@pytest.fixture
def queued(owner, submit_sample):
    return submit_sample(owner)


@pytest.fixture(scope="session")
def _sample_result():
    return registry.run(registry.parse_study(STUDY), context=RunContext(MemoryFiles({METER_NAME: METER})))


@pytest.fixture
def finished(queued, finish, _sample_result):
    """The sample study is worked out once for the whole session."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(registry, "run", lambda *args, **options: _sample_result)
        return finish(queued)


@pytest.fixture
def review(finished, installer):
    """`finished`, shared with `installer`."""
    return reviews.share(finished, installer.installer, "Familia García")


@pytest.fixture
def anonymous_experiment(client, rf, submit_sample):
    """A queued experiment made in the browser `client`, with no account."""
    request = rf.get("/")
    request.user, request.session = AnonymousUser(), client.session
    visitor = visitor_of(request, remember=True)
    request.session.save()
    return submit_sample(visitor)
