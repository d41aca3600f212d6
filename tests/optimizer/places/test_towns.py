import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from optimizer.places import search_places, towns
from optimizer.text import language


@pytest.mark.parametrize(
    ("query", "label"),
    [
        ("MALAGA", "Málaga, Spain"),
        ("Gerona", "Girona, Spain"),
        ("san sebastian", "Donostia/San Sebastián, Gipuzkoa"),
        ("donostia", "Donostia/San Sebastián, Gipuzkoa"),
        ("La Coruña", "A Coruña, Spain"),
        ("Fuenterrabía", "Hondarribia, Gipuzkoa"),
        ("hospitalet", "L'Hospitalet de Llobregat, Barcelona"),
        ("Ejido, El", "El Ejido, Almería"),
        ("compostela, coruña", "Santiago de Compostela, A Coruña"),
        ("Illán de Vacas", "Illán de Vacas, Toledo"),
        ("Mieres", "Mieres, Asturias"),
        ("Mieres (Gerona)", "Mieres, Girona"),
        ("Córdoba, Argentina", "Córdoba, Argentina"),
        ("Londres", "London, United Kingdom"),
        ("paris tx", "Paris, TX, United States"),
        ("valenc", "València, València/Valencia"),
    ],
)
def test_the_town_that_was_meant_comes_first(query, label):
    assert search_places(query)[0].label == label


def test_an_exact_match_abroad_comes_before_a_longer_spanish_name():
    assert search_places("Roma")[0].country == "IT"


def test_countries_are_named_in_the_readers_language():
    with language("es"):
        assert search_places("Berlin")[0].label == "Berlin, Alemania"


def test_madrid_lies_at_the_puerta_del_sol():
    madrid = search_places("Madrid")[0]
    assert (madrid.latitude, madrid.longitude) == pytest.approx((40.4169, -3.7035), abs=0.01)  # about 1 km


def test_every_province_is_covered():
    spanish = [place for _keys, place in towns._index() if place.country == "ES"]
    assert len(spanish) > 8131
    assert len({place.province for place in spanish}) == 52
    assert all(27 < place.latitude < 44 and -19 < place.longitude < 5 for place in spanish)


@pytest.mark.parametrize("query", ["", " ", "m", "|", "zzzzqq", "Madrid, Cuenca"])
def test_no_match_gives_no_places(query):
    assert search_places(query) == []


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.text())
def test_any_text_can_be_searched(query):
    assert len(search_places(query, limit=3)) <= 3
