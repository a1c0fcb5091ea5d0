import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from bridge.storage.orders_file import read_orders
from drivers.errors import InputError

PLAIN = "5 engage\n10.5 gains 1.5 12\n90 heading 45\n"
SAME_ORDERS = {
    "comments and empty rows": "# a test\n\n" + PLAIN.replace("\n", "  # why\n\n"),
    "a title and a header": "Trial of 9 March\n2024-03-09\ntime order\n" + PLAIN,
    "capitals and tabs": PLAIN.upper().replace(" ", "\t"),
    "decimal commas": PLAIN.replace(".", ","),
    "semicolons": "5;engage;;\n10,5;gains;1,5;12\n90;heading;45;\n",
    "commas": "5,engage,,\n10.5,gains,1.5,12\n90,heading,45,\n",
    "quoted cells": '"5","engage"\n"10,5","gains 1,5 12"\n"90","heading 45"\n',
    "clock times": "0:05 engage\n10.5s gains 1.5 12\n00:01:30 heading 045°\n",
    "out of order": "\n".join(reversed(PLAIN.split("\n"))),
}


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "orders.txt"
    path.write_bytes(text.encode(encoding))
    return read_orders(path)


@pytest.mark.parametrize("text", SAME_ORDERS.values(), ids=SAME_ORDERS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_however_they_are_written_orders_read_the_same(tmp_path, text, encoding):
    orders = read(tmp_path, text.replace("\n", "\r\n"), encoding)
    assert [(time, order.name, order.values, order.confirmed) for time, order in orders] == [
        (5, "engage", (), True),
        (10.5, "gains", (1.5, 12), True),
        (90, "heading", (pytest.approx(0.785398),), True),
    ]


def test_orders_of_one_instant_keep_their_order(tmp_path):
    orders = read(tmp_path, "5 standby\n5 engage\n5 acknowledge")
    assert [order.name for _, order in orders] == ["standby", "engage", "acknowledge"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("5 engage\n6 haeding 90", "line 2.*did you mean 'heading'"),
        ("5 heading 400", "line 1.*from 0 to 360"),
        ("engage\n5 standby", "line 1.*a time in seconds"),
        ("-5 engage", "line 1.*a time in seconds"),
        ("nan engage\n5 standby", "line 1.*a time in seconds"),
        ("5 engage\nlater standby", "line 2"),
        ("1,200 engage", "line 1.*two ways"),
        ("9" * 400 + " engage", "line 1.*time"),
        ("Nothing but words", "line 1"),
    ],
    ids=lambda value: value[:20],
)
def test_no_order_is_ever_dropped_in_silence(tmp_path, text, cause):
    with pytest.raises(InputError, match=rf"orders\.txt, {cause}"):
        read(tmp_path, text)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.sampled_from([*PLAIN.split(), *" \n,;:.-#"]) | st.text(max_size=2)))
def test_any_text_gives_orders_or_a_message(tmp_path, pieces):
    try:
        times = [time for time, _ in read(tmp_path, "".join(pieces))]
    except InputError as error:
        assert "line" in str(error)
    else:
        assert times == sorted(times)
