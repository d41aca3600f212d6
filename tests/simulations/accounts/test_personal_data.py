import io
import json
import zipfile

from django.apps import apps
from django.contrib.auth.models import User
from django.urls import reverse

from simulations import experiments
from simulations.api.models import Token
from simulations.models import Experiment, Upload
from simulations.sharing import reviews
from simulations.sharing.models import ReadOnlyLink
from simulations.uploads import store_upload
from simulations.visitors import Visitor
from tests.simulations.samples import METER, PASSWORD


def exported(browser):
    archive = zipfile.ZipFile(io.BytesIO(browser.post(reverse("account_export")).getvalue()))
    return {name: archive.read(name) for name in archive.namelist()}


def delete_everything(browser, password=PASSWORD):
    return browser.post(reverse("account_delete"), {"password": password, "understood": "on"})


def whole_database():
    return "\n".join(str(row) for model in apps.get_models() for row in model._base_manager.values())


def test_the_export_holds_all_of_the_owners_data_and_nobody_elses(review, owner, stranger, submit_sample, browser_of):
    submit_sample(stranger, name="Not mine")
    store_upload(Visitor(owner), "..", b"not used yet")
    reviews.add_comment(review, "Mind the chimney", by_installer=True)
    secret = Token.issue(owner, "laptop")

    files = exported(browser_of(owner))

    folder = f"experiments/{review.experiment_id}"
    experiment = json.loads(files[f"{folder}/experiment.json"])
    assert files[experiment["files"][0]] == METER
    assert experiment["study"]["site"]["latitude"] == 40.4173
    assert experiment["reviews"][0]["comments"][0]["text"] == "Mind the chimney"
    assert json.loads(files[f"{folder}/result.json"])["energy"]["load_kwh"] > 0
    assert json.loads(files["account.json"])["api_tokens"][0]["name"] == "laptop"
    assert b"not used yet" in files.values()
    assert not any(".." in name.split("/") for name in files)
    assert not any(hidden.encode() in b"".join(files.values()) for hidden in ("Not mine", secret, owner.password))


def test_an_installers_export_has_their_comments_and_not_the_clients_data(review, installer, browser_of):
    reviews.add_comment(review, "Mind the chimney", by_installer=True)
    reviews.add_comment(review, "We are away in August", by_installer=False)
    files = exported(browser_of(installer))
    assert list(files) == ["account.json"]
    assert b"Mind the chimney" in files["account.json"]
    assert b"August" not in files["account.json"]


def test_deleting_an_account_leaves_no_trace_of_it(review, owner, browser_of):
    reviews.add_comment(review, "We are away in August", by_installer=False)
    ReadOnlyLink.objects.create(experiment=review.experiment)
    Token.issue(owner, "laptop")
    browser = browser_of(owner)
    browser_of(None).post(reverse("login"), {"username": owner.username, "password": "wrong"})
    traces = [owner.email, "García", "August", "laptop", "Casa de ejemplo", str(review.experiment_id)]
    assert all(trace in whole_database() for trace in traces)

    delete_everything(browser)

    assert [trace for trace in traces if trace in whole_database()] == []
    assert not Upload.objects.exists()


def test_an_installers_proposal_survives_the_clients_deletion(review, owner, installer, browser_of):
    proposal = reviews.copy_into_proposal(Visitor(installer), review.experiment)
    delete_everything(browser_of(owner))
    assert list(experiments.files_of(proposal).contents.values()) == [METER]


def test_a_wrong_password_deletes_nothing_and_cannot_be_tried_for_ever(queued, owner, browser_of):
    browser = browser_of(owner)
    assert [delete_everything(browser, "wrong").status_code for _attempt in range(11)] == [200] * 10 + [429]
    assert Experiment.objects.exists()


def test_the_only_admin_cannot_leave_the_site_without_one(db, browser_of):
    admin = User.objects.create_superuser("admin", password=PASSWORD)
    assert "only admin" in delete_everything(browser_of(admin)).text
    assert User.objects.exists()


def test_a_browser_with_no_account_exports_and_deletes_its_own_data(client, anonymous_experiment, queued, browser_of):
    assert list(exported(browser_of(None))) == ["account.json"]
    delete_everything(browser_of(None))
    assert f"experiments/{anonymous_experiment.pk}/experiment.json" in exported(client)
    delete_everything(client, password="")
    assert list(Experiment.objects.all()) == [queued]
    assert list(Upload.objects.all()) == list(queued.uploads.all())
