import pytest
from django.urls import reverse

from simulations import experiments
from simulations.accounts.models import Installer
from simulations.models import Experiment, State
from simulations.sharing import reviews
from simulations.sharing.models import Comment, Review


def act(browser, route, experiment, *args, **form):
    """Press a button of the panel, and return the page that follows."""
    return browser.post(reverse(route, args=[experiment.pk, *args]), form, follow=True)


def page(browser, experiment):
    return browser.get(reverse("experiment", args=[experiment.pk]))


def test_an_owner_shares_and_keeps_the_conversation_after_unsharing(queued, owner, installer, browser_of):
    home, office = browser_of(owner), browser_of(installer)
    act(home, "share", queued, installer=installer.pk, client="Familia García")
    act(office, "review_comment", queued, text="Mind the chimney")
    act(home, "reply", queued, installer.pk, text="It is on the north side")
    seen = page(office, queued).text
    assert "It is on the north side" in seen
    assert owner.email not in seen

    assert "Mind the chimney" in act(home, "unshare", queued, installer.pk).text
    assert page(office, queued).status_code == 404
    assert act(office, "review_comment", queued, text="Hello?").status_code == 404


def test_a_browser_with_no_account_can_share(client, anonymous_experiment, installer, browser_of):
    act(client, "share", anonymous_experiment, installer=installer.pk, client="García")
    assert page(browser_of(installer), anonymous_experiment).status_code == 200


def test_two_installers_do_not_learn_of_each_other(queued, installer, other_installer, browser_of):
    reviews.add_comment(reviews.share(queued, installer.installer, "García"), "Our price is 4000", by_installer=True)
    reviews.share(queued, other_installer.installer, "García")
    seen = page(browser_of(other_installer), queued).text
    assert "Your review" in seen
    assert "Our price" not in seen
    assert "Example Solar" not in seen


def test_only_a_current_installer_can_be_chosen(queued, owner, installer, stranger, browser_of):
    Installer.objects.update(is_active=False)
    for chosen in (installer.pk, stranger.pk, 10**30):
        assert "valid choice" in act(browser_of(owner), "share", queued, installer=chosen, client="García").text
    assert browser_of(owner).post(f"/experiments/{queued.pk}/share/{10**30}/stop/").status_code == 404
    assert not Review.objects.exists()


def test_the_owner_sees_the_mark_of_a_review_until_it_is_withdrawn(review, owner, installer, browser_of):
    act(browser_of(installer), "review_mark", review.experiment, reviewed="yes")
    assert "Reviewed on" in page(browser_of(owner), review.experiment).text
    act(browser_of(installer), "review_mark", review.experiment, reviewed="no")
    assert "Reviewed on" not in page(browser_of(owner), review.experiment).text


def test_a_run_with_no_result_cannot_be_marked(installer, submit_sample, browser_of):
    assert "no result to review" in act(browser_of(installer), "review_mark", submit_sample(installer)).text
    assert not Review.objects.exclude(reviewed_at=None).exists()


def test_a_proposal_is_the_installers_own_run_of_the_same_inputs(review, owner, installer, browser_of, finish):
    source = review.experiment
    act(browser_of(installer), "review_proposal", source)
    proposal = finish(Experiment.objects.get(owner=installer))
    assert (proposal.name, proposal.client, proposal.state) == (
        "Proposal: Casa de ejemplo",
        "Familia García",
        State.DONE,
    )
    assert experiments.result_of(proposal).money == experiments.result_of(source).money
    assert page(browser_of(owner), proposal).status_code == 404


def test_an_installer_refiles_or_drops_an_experiment_without_changing_it(queued, installer, browser_of):
    reviews.share(queued, installer.installer, "yo")
    act(browser_of(installer), "review_client", queued, client="García, Calle Mayor")
    assert reviews.client_of(installer, queued) == "García, Calle Mayor"
    act(browser_of(installer), "review_leave", queued)
    assert page(browser_of(installer), queued).status_code == 404
    assert Experiment.objects.get().client == ""


@pytest.mark.parametrize(
    ("text", "is_kept"), [("a\r\n" * 2000, True), ("a" * 4001, False), (" ", False), ("\0", False)]
)
def test_a_comment_is_kept_whole_or_refused_with_a_reason(text, is_kept, installer, submit_sample, browser_of):
    seen = act(browser_of(installer), "review_comment", submit_sample(installer), text=text).text
    assert Comment.objects.exists() == is_kept
    assert ("alert-danger" in seen) != is_kept


def test_a_conversation_has_a_limit(installer, submit_sample, browser_of, monkeypatch):
    monkeypatch.setattr(reviews, "MAX_COMMENTS_PER_REVIEW", 1)
    experiment, office = submit_sample(installer), browser_of(installer)
    act(office, "review_comment", experiment, text="One")
    assert "limit of 1" in act(office, "review_comment", experiment, text="Two").text
