from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from optimizer.errors import InputError
from optimizer.places import parse_coordinates


@pytest.mark.parametrize(
    "text",
    [
        "40.4168, -3.7038",
        "40.4168,-3.7038",
        "(40.4168 \N{MINUS SIGN}3.7038)",
        "40,4168 -3,7038",
        "40,4168, -3,7038",
        "40,4168,-3,7038",
        "40,4168; -3,7038",
        "40,4168, -3.7038",
        "40.4168° N, 3.7038° W",
        "40,4168º norte 3,7038º oeste",
        "3.7038 O 40.4168 N",
        "N40.4168 W3.7038",
        "40.4168 W3.7038",
        "40.4168 3.7038W",
        "Lat: 40.4168 Lon: -3.7038",
        "Longitud -3,7038 Latitud 40,4168",
        "40°25'00.5\"N 3°42'13.7\"W",
        "40°25′00,5″N, 3°42′13,7″O",
        "40°25'00.5\", -3°42'13.7\"",
        "N 40° 25.008' W 003° 42.228'",
        "40 25 00.5 N 3 42 13.7 W",
        "40:25:00.5 -3:42:13.7",
        "geo:40.4168,-3.7038?z=19",
        "https://www.google.com/maps/@40.4168,-3.7038,17z",
        "https://www.google.com/maps/place/Sol/@40.5,-3.6,12z/data=!3m1!4b1!8m2!3d40.4168!4d-3.7038",
        "https://www.google.com/maps/search/?api=1&query=40.4168%2C-3.7038",
        "https://maps.apple.com/?ll=40.4168,-3.7038&q=Casa",
        "https://www.bing.com/maps?cp=40.4168%7E-3.7038&lvl=16",
        "https://www.openstreetmap.org/#map=19/40.4168/-3.7038",
        "https://www.openstreetmap.org/?mlat=40.4168&mlon=-3.7038#map=9/40.5/-3.6",
    ],
)
def test_every_way_of_writing_a_position_reads_the_same(text):
    assert parse_coordinates(text) == pytest.approx((40.4168, -3.7038), abs=2e-5)  # a tenth of a second is 3e-5


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("40, -3", (40, -3)),
        ("39°30' -0°30'", (39.5, -0.5)),
        ("33,9 S 18,4 E", (-33.9, 18.4)),
        ("41,5,2,25", (41.5, 2.25)),
    ],
)
def test_signs_and_whole_numbers(text, expected):
    assert parse_coordinates(text) == expected


@pytest.mark.parametrize("text", ["", "Madrid", "Sos", "Noé", "Calle Mayor 5, 28013"])
def test_other_text_is_not_a_position(text):
    assert parse_coordinates(text) is None


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("40,41", "cannot be read"),
        ("40.4168", "cannot be read"),
        ("40°75'N 3°W", "cannot be read"),
        ("40 N 3 S", "cannot be read"),
        ("40.4 N -3.7 E", "minus sign"),
        ("440291, 4474254", "UTM"),
        ("https://maps.app.goo.gl/abc123", "no coordinates"),
    ],
)
def test_a_doubtful_position_is_refused(text, advice):
    with pytest.raises(InputError, match=advice):
        parse_coordinates(text)


@settings(max_examples=100, derandomize=True)
@given(st.floats(-90, 90), st.floats(-180, 180), st.sampled_from(".,"), st.sampled_from([" ", ", ", "; ", ","]))
def test_a_written_position_reads_back(latitude, longitude, mark, separator):
    text = separator.join(f"{value:.5f}".replace(".", mark) for value in (latitude, longitude))
    assert parse_coordinates(text) == pytest.approx((latitude, longitude), abs=1e-5)


@settings(max_examples=300, derandomize=True)
@given(st.text("0149-+.,;:°'\" NSEWO", max_size=20))
def test_any_text_gives_a_position_on_earth_or_advice(text):
    with suppress(InputError):
        position = parse_coordinates(text)
        assert position is None or (abs(position.latitude) <= 90 and abs(position.longitude) <= 180)
