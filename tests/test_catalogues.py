import pytest

from tools import catalogues


@pytest.mark.parametrize("area", catalogues.AREAS)
def test_every_sentence_is_translated_with_the_same_placeholders(area):
    assert catalogues.faults(area) == []


def test_no_word_of_ours_changes_the_meaning_of_a_button_in_djangos_admin():
    """Our catalogue overrides Django's, where these words are verbs."""
    ours = catalogues.merged_catalogue()
    assert [verb for verb in ("Change", "Filter", "Save", "Search", "View") if verb in ours] == []
