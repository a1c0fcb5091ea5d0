"""Lines as real instruments and multiplexers send them."""

import math
import pickle
import random

import pytest

from drivers.decoder import DecodeOptions, Decoder
from drivers.framing import MAX_LINE, LineSplitter, tag_time
from tests.support.wire import nmea, tagged

GOOD = nmea("HEHDT,101.3,T")
AIS = nmea("AIVDM,1,1,,A,13u?etPv2;0n:dDPwUM1U1Cb069D,0", start="!")


def headings(decoder, data):
    splitter = LineSplitter()
    lines = splitter.feed(data.encode("latin-1")) + splitter.finish()
    found = [reading for line in lines for reading in decoder.decode(line, 0)]
    return [round(math.degrees(reading.angle), 6) for reading in found]


@pytest.mark.parametrize(
    ("before", "rejected"),
    [
        ("", {}),
        ("\r\n\r\n  \0", {}),
        ("\xef\xbb\xbf", {}),
        (AIS + "\r\n", {}),
        ("$HEHDT,101.2", {"cut_off": 1}),
        ("$HEHDT,101.2,T*", {"cut_off": 1}),
        ("$", {"cut_off": 1}),
        ("$HEHDT,12\r", {"cut_off": 1}),
        ("$HEHDT,12.0,T\n", {"no_checksum": 1}),
        ("$HEHDT,12.0,T*00\n", {"bad_checksum": 1}),
        (nmea("HEHDT,1\x002.0,T") + "\n", {"binary": 1}),
        ("Gyro 9000, firmware 2.1\r\n", {"not_nmea": 1}),
        ("\xb5b\x01\x07\xff", {"binary": 1}),
        (nmea("hello, world") + "\n", {"not_nmea": 1}),
        ("$HEHDT," + " " * 16000, {"too_long": 1}),
        ("x" * (MAX_LINE + 5), {"too_long": 1, "not_nmea": 1}),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_what_comes_before_a_sentence_is_counted_and_costs_nothing(before, rejected):
    decoder = Decoder()
    assert headings(decoder, before + GOOD) == [101.3]
    assert decoder.tally.rejected == rejected


@pytest.mark.parametrize("after", ["", " ", "\0", ",1690000000", "\r", "\n", "\r\n", "\n\r"])
def test_any_ending(after):
    assert headings(Decoder(), GOOD + after) == [101.3]


def test_a_checksum_in_lower_case_or_of_one_digit():
    assert nmea("GPHDT,218.65,T").endswith("*0D")
    lines = "$GPHDT,218.65,T*0d\n$GPHDT,218.65,T*d\n$GPHDT,218.65,T*0\n"
    assert headings(Decoder(), lines) == [218.65, 218.65]


def test_two_whole_sentences_on_a_line_are_both_read_every_time():
    assert headings(Decoder(), f"{GOOD}{nmea('HEHDT,5,T')}\n" * 2) == [101.3, 5, 101.3, 5]


def test_a_line_of_more_than_82_characters():
    assert headings(Decoder(), nmea("IIXDR," + "C,20.0,C,AIR," * 30 + "A,9.5,D,HEEL")) == [9.5]


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_a_waypoint_name_is_the_same_from_the_wire_and_from_a_decoded_log(encoding):
    body = "GPBWC,,,,,,,T,,M,4.6,N,Bodø".encode(encoding).decode("latin-1")
    for line in nmea(body), nmea(body).encode("latin-1").decode(encoding):
        assert Decoder().decode(line, 0)[0].waypoint == "Bodø"


def test_a_talker_with_no_checksums_gets_a_hint_that_names_the_option():
    decoder = Decoder()
    headings(decoder, f"$HCHDM,12.0,M\n$HEHDT,1.0,T\n{GOOD}\n" * 5)
    (hint,) = decoder.tally.hints()
    assert "--allow-no-checksum" in hint
    assert "HCHDM" in hint
    assert "HEHDT" not in hint


def test_allowing_no_checksum_still_rejects_cut_and_damaged_lines():
    decoder = Decoder(DecodeOptions(allow_no_checksum=True))
    lines = "$HEHDT,12\n$HEHDT,13.0,T*00\n$AGRSA,5.0\n$HEHDT,14.0,T$HEHDT,15.0,T\n"
    assert headings(decoder, lines) == [15.0]


def test_a_wrong_baud_rate_gets_a_hint_and_no_reading():
    decoder = Decoder()
    assert headings(decoder, random.Random(1).randbytes(3000).decode("latin-1")) == []
    assert any("baud rate" in hint for hint in decoder.tally.hints())


def test_many_damaged_sentences_get_a_hint():
    decoder = Decoder()
    headings(decoder, f"{GOOD}\n{GOOD}\n{GOOD}\n$HEHDT,1,T*00\n" * 5)
    assert decoder.tally.hints()[0].startswith("25% of the sentences are damaged")


@pytest.mark.parametrize(
    ("line", "seconds"),
    [
        (tagged("c:1700000000000", GOOD), 1_700_000_000),
        (tagged("s:HE0001,c:1700000000250,n:7", GOOD), 1_700_000_000.25),
        (tagged("g:1-2-7", tagged("c:1700000000000", GOOD)), 1_700_000_000),
        ("\\c:1700000000000\\" + GOOD, 1_700_000_000),
        (tagged("c:nan", GOOD), None),
        (tagged("s:HE0001", GOOD), None),
        (GOOD, None),
    ],
)
def test_tag_blocks(line, seconds):
    assert tag_time(line) == seconds
    assert headings(Decoder(), line) == [101.3]


def test_a_simulator_may_start_its_milliseconds_at_zero():
    assert tag_time(tagged("c:100", GOOD)) == 0.1


def test_a_damaged_tag_block_gives_no_time_and_no_phantom_compass():
    line, decoder = tagged("s:HE0001,c:1700000000", GOOD).replace("HE0001", "HE0002"), Decoder()
    assert (tag_time(line), decoder.decode(line, 0)) == (None, [])
    assert decoder.tally.rejected == {"bad_tag": 1}


def test_compasses_with_one_talker_are_told_apart_by_link_and_by_tag():
    first, second = Decoder(link="COM3"), Decoder(link="net")
    heard = [(first, GOOD), (second, GOOD)]
    heard += [(second, tagged(f"s:HE000{n}", GOOD)) for n in (1, 2)]
    sources = [decoder.decode(line, 0)[0].source for decoder, line in heard * 2]
    assert sources == ["HEHDT@COM3", "HEHDT@net", "HEHDT@net/HE0001", "HEHDT@net/HE0002"] * 2


def test_a_checkpoint_of_a_decoder_is_small_and_keeps_its_counts():
    decoder = Decoder()
    for tenth in range(3600):
        decoder.decode(nmea(f"HEHDT,{tenth / 10},T"), 0)
    saved = pickle.dumps(decoder)
    assert len(saved) < 2000
    assert pickle.loads(saved).tally.accepted == {"HDT": 3600}
