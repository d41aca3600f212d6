import pytest

from tools import catalogues


@pytest.mark.parametrize("area", catalogues.AREAS)
def test_every_sentence_is_translated_with_the_same_placeholders(area):
    assert catalogues.faults(area) == []
