"""What each sentence means, in the units of the wire."""

import math
from dataclasses import astuple
from datetime import datetime

import pynmea2
import pytest

from drivers import readings as read
from drivers.decoder import DecodeOptions, Decoder
from drivers.logs.marks import utc_time
from tests.support.wire import nmea

DEG = math.pi / 180
KN = 1852 / 3600
FIX = "4915.50,N,00015.00,W"


def heading(degrees, magnetic=False):
    return read.Heading(0, "", degrees * DEG, magnetic)


def rudder(degrees):
    return read.Rudder(0, "", degrees * DEG)


def roll(degrees):
    return read.Roll(0, "", degrees * DEG)


def pitch(degrees):
    return read.Pitch(0, "", degrees * DEG)


def clock(text):
    return read.ClockTime(0, "", datetime.fromisoformat(f"{text}Z").timestamp())


def speed(knots, through_water=True, signed=False):
    return read.Speed(0, "", knots * KN, through_water, signed=signed)


def over_ground(course, knots):
    return [speed(knots, False), read.GroundTrack(0, "", course * DEG, knots * KN)]


def variation(degrees):
    return read.MagneticVariation(0, "", degrees * DEG)


POSITION = read.Position(0, "", (49 + 15.5 / 60) * DEG, -0.25 * DEG)


def assert_same(found, expected):
    assert [type(each) for each in found] == [type(each) for each in expected]
    for one, other in zip(found, expected, strict=True):
        for value, right in zip(astuple(one)[2:], astuple(other)[2:], strict=True):
            assert value == (pytest.approx(right, abs=1e-6) if type(right) is float else right)


MEANINGS = {
    "HEHDT,101.3,T": [heading(101.3)],
    "HEHDT,360.0,T": [heading(0)],
    "HETHS,10.0,A": [heading(10)],
    "HCHDM,238.5,M": [heading(238.5, True)],
    "HCHDG,359.0,2.0,E,7.1,W": [variation(-7.1), heading(1, True)],
    "HCHDG,1.0,2.0,W,,": [heading(359, True)],
    "TIROT,-30.0,A": [read.TurnRate(0, "", -0.5 * DEG)],
    "AGRSA,-3,A,,F": [rudder(-3)],
    "AGRSA,10.0,A,12.0,A": [rudder(11)],
    "AGRSA,10.0,V,12.0,A": [rudder(12)],
    "AGRSA,10.0,A,0.0,V": [rudder(10)],
    "AGRSA,4.5,A": [rudder(4.5)],
    "AGRSA,0.-4,A,,V": [rudder(-0.4)],
    "AGRSA,-2.-7,A,,V": [rudder(-2.7)],
    "AGROR,-5.5,A,,V,B": [read.RudderOrder(0, "", -5.5 * DEG)],
    "AGROR,,V,,V,B": [],
    "IIHBT,1,A,4": [read.Heartbeat(0, "")],
    "VWVHW,,,,,12.5,N,,": [speed(12.5)],
    "VWVHW,100.0,T,,M,,N,18.52,K": [speed(10)],
    "VDVBW,,,A,6.10,0.02,A": [speed(6.1, False, True)],
    "VDVBW,-2.0,0.1,A,3.0,0.0,V": [speed(-2, signed=True)],
    "VDVBW,5.0,0.1,A,6.0,0.0,A,,V,,V": [speed(5, True, True), speed(6, False, True)],
    "GPVTG,39.88,T,,M,4.25,N,7.87,K,D": over_ground(39.88, 4.25),
    "GPVTG,054.7,034.4,005.5,010.2": over_ground(54.7, 5.5),
    "GPVTG,,T,,M,0.0,N,,K": [speed(0, False)],
    f"GPRMC,184131.4,A,{FIX},4.25,39.88,160623,0.7,E,D,V": [
        POSITION,
        *over_ground(39.88, 4.25),
        variation(0.7),
        clock("2023-06-16T18:41:31.4"),
    ],
    f"GPRMC,,A,{FIX},,,,,": [POSITION],
    "GPRMC,184131,A,,,,,4.25,39.88,,x,E": over_ground(39.88, 4.25),
    f"GPGGA,184131.4,{FIX},2,25,0.5,56.2,M,47.4,M,,": [POSITION],
    "GPZDA,184136.58,16,06,2023,,": [clock("2023-06-16T18:41:36.58")],
    "GPZDA,184136.58,06,01,1980,,": [],
    f"GPGLL,{FIX},184131,A,D": [POSITION],
    f"GPGLL,{FIX}": [POSITION],
    f"GNGNS,184131,{FIX},NA,9,0.9,5.0,47.4,,,V": [POSITION],
    "HCHDG,10.0,0.0,E,0.0,E": [heading(10, True)],
    "17HDT,100.0,T": [heading(100)],
    "0aHDT,100.0,T": [heading(100)],
    "PAHDT,100.0,T": [heading(100)],
    "VWVHW,,,,,-1.5,N,,": [speed(-1.5, signed=True)],
    "ERRPM,S,1,85.0,,A": [read.EngineSpeed(0, "", 85)],
    "ERRPM,S,1,85.0,-40,A": [read.EngineSpeed(0, "", -85)],
    "CAACN,120000,HLW,10001,1,A,C": [read.AlertCommand(0, "", "A", 10001)],
    "CAACN,,,0,,S,C": [read.AlertCommand(0, "", "S", 0)],
    f"GPWPL,{FIX},BUOY": [read.Waypoint(0, "", "BUOY", POSITION.latitude, POSITION.longitude)],
    "GPRTE,1,1,c,HOME,": [read.RouteList(0, "", ())],
    "PFEC,GPatt,100.0,+00.5,-04.0": [heading(100), roll(4), pitch(0.5)],
    "PASHR,ATT,88536.0,345.5,0.25,-0.75,0.002,0.014,0": [heading(345.5), roll(-0.75), pitch(0.25)],
    "IIXDR,A,25.0,D,WHEEL,A,2.0,D,HeelAngle": [roll(2)],
    "IIXDR,A,3.0,D,RUDDERANGLE,A,20,D,PROP_PITCH": [rudder(3)],
    "IIXDR,A,3.0,D,PTCH": [pitch(3)],
    "YXXDR,A,37.55,D,Yaw,A,1.67,D,Pitch,A,1.07,D,Roll": [roll(1.07), pitch(1.67)],
    "IIXDR,C,,C,AIRTEMP,A,9.5,D,HEEL,P,,B,BARO,A,A,2.2,D,RUDDER": [roll(9.5), rudder(2.2)],
    "IIXDR,A,-1.-3,D,Heel Angle,A,1": [roll(-1.3)],
    "IIXDR,A,9.0,D,ROLL_RATE,A,2.0,D,M5_ROLL": [roll(2)],
    "IIXDR,A,nan,D,ROLL,A,2.0,D,RUDDER": [rudder(2)],
    "IIHRM,-4.5,12.0,6.0,5.0,A,,,,,": [roll(-4.5)],
    "PASHR,085335.000,224.19,T,-01.26,+00.83,+00.00,0.1,0.1,0.2,1,0": [
        heading(224.19),
        roll(-1.26),
        pitch(0.83),
    ],
    "PASHR,,224.19,T,2.5,0.83,,,,,1": [heading(224.19), roll(2.5), pitch(0.83)],
    "PSXN,23,0.35,-1.74,218.26,0.58": [heading(218.26), roll(0.35), pitch(-1.74)],
    "PSXN,24,0.1,0.2,-0.3,0.0": [read.TurnRate(0, "", -0.3 * DEG)],
    "PRDID,-10.37,2.34,230.34": [heading(230.34), roll(2.34), pitch(-10.37)],
    "PRDID,1.0,2.0,": [roll(2), pitch(1)],
    "GPRMB,A,0.66,L,003,004,4917.24,N,12309.57,W,1.3,52.5,0.5,V": [
        read.WaypointRange(0, "", "004", 1.3 * 1852),
        read.Waypoint(0, "", "004", (49 + 17.24 / 60) * DEG, -(123 + 9.57 / 60) * DEG),
    ],
    "GPBWC,220516,5130.02,N,00046.34,W,213.8,T,218.0,M,4.6,N,A^2CB": [
        read.WaypointRange(0, "", "A,B", 4.6 * 1852),
        read.Waypoint(0, "", "A,B", (51 + 30.02 / 60) * DEG, -46.34 / 60 * DEG),
    ],
}


@pytest.mark.parametrize("body", MEANINGS)
def test_meaning(body):
    decoder = Decoder()
    for time in 1.0, 2.0:  # the second may come from memory
        readings = decoder.decode(nmea(body), time)
        assert_same(readings, MEANINGS[body])
        assert all((each.time, each.source) == (time, body.split(",")[0]) for each in readings)
    assert list(decoder.tally.accepted.values()) == [2]
    assert not decoder.tally.rejected


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("HEHDT,nan,T", "bad_field"),
        ("HEHDT,1_0,T", "bad_field"),
        ("HEHDT,north,T", "bad_field"),
        ("HEHDT,10.0,M", "bad_field"),
        ("HCHDG,10.0,2.0,,,", "bad_field"),
        ("GPGGA,184131,4915.50,,00015.00,W,1,8", "bad_field"),
        ("HEHDT,999.9,T", "out_of_range"),
        ("HEHDT,-0.1,T", "out_of_range"),
        ("HEHDT,inf,T", "out_of_range"),
        ("HEHDT,1e999,T", "out_of_range"),
        ("AGRSA,120,A,,V", "out_of_range"),
        ("YXXDR,A,171,D,ROLL", "out_of_range"),
        ("GPGGA,184131,4975.50,N,00015.00,W,1,8", "out_of_range"),
        ("HEHDT,,T", "no_data"),
        ("TIROT,,A", "no_data"),
        ("VWVHW,,T,,M,,N,,K", "no_data"),
        ("GPVTG,,T,,M,,N,,K", "no_data"),
        ("GPVTG,10.0,T,12.0,M", "no_data"),
        ("GPGGA,184131,0000.00,N,00000.00,E,1,8", "no_data"),
        ("PASHR", "no_data"),
        *((f"HETHS,10.0,{mode}", "flagged_invalid") for mode in "VEMS"),
        ("AGRSA,5.0,V,,V", "flagged_invalid"),
        ("TIROT,5.0,V", "flagged_invalid"),
        ("IIHRM,4.5,12.0,6.0,5.0,V", "flagged_invalid"),
        ("GPVTG,10.0,T,,M,4.0,N,,K,N", "flagged_invalid"),
        (f"GPRMC,184131,V,{FIX},4.25,39.88,160623,,", "flagged_invalid"),
        (f"GPRMC,184131,A,{FIX},4.25,39.88,160623,,,E", "flagged_invalid"),
        (f"GPGGA,184131,{FIX},0,0", "flagged_invalid"),
        (f"GPRMC,184131,A,{FIX},4.25,39.88,160623,,,A,U", "flagged_invalid"),
        (f"GPRMC,184131,U,{FIX},4.25,39.88,160623,,", "flagged_invalid"),
        (f"GPGLL,{FIX},184131,V", "flagged_invalid"),
        (f"GPGLL,{FIX},184131,A,E", "flagged_invalid"),
        (f"GNGNS,184131,{FIX},NN,0", "flagged_invalid"),
        (f"GNGNS,184131,{FIX},AA,9,0.9,5.0,47.4,,,U", "flagged_invalid"),
        ("ERRPM,S,1,85.0,,V", "flagged_invalid"),
        ("PASHR,ATT,74432.0,35.3,0.0,0.0,0.001,19150.0,1", "flagged_invalid"),
        ("PASHR,085335.000,224.19,T,-1.26,0.83,0,0.1,0.1,0.2,0,0", "flagged_invalid"),
        ("CAACN,,HLW,x,1,A,C", "bad_field"),
        ("IIAPB,V,A,0.1,L,N,V,V,39.4,M,72,36.5,M,36.5,M,A", "flagged_invalid"),
        ("IIAPB,A,A,0.1,L,N,V,V,39.4,M,72,36.5,M,36.5,M,N", "flagged_invalid"),
    ],
)
def test_gives_nothing_and_is_counted(body, reason):
    decoder = Decoder()
    assert decoder.decode(nmea(body), 0) == []
    assert (decoder.tally.rejected, decoder.tally.accepted) == ({reason: 1}, {})


@pytest.mark.parametrize(
    "body",
    [
        "WIMWV,10.99,R,8.18,N,A",
        "WIXDR,C,22.5,C,Air",
        "PASHR,POS,0,10,1,2",
        "PUBX",
        "PFEC,GPhve,0.02,A",
        "PGRMC,A,,100,,,,,,A,3,1,2,4,30",
        *(f"IIXDR,A,25.0,D,{name}" for name in ("WHEEL", "Wheel Angle", "ROLLER", "CONTROLLER")),
        *(f"IIXDR,A,5.0,D,{name}" for name in ("ROLL_STD", "TargetHeel", "RUDDER_SET")),
        *(f"IIXDR,A,5.0,D,{name}" for name in ("ANTI-ROLL FIN", "CRANE_ROLL", "HeelTank")),
        "CAACN,,FEC,10001,1,A,C",  # another maker's alert
        "CAACN,,HLW,10001,1,A,R",
        "AGHRM,4.5,12.0,6.0,5.0,A",  # our own, echoed
        "IIHTC,A,,,M",  # on a link that is not set up for it
    ],
)
def test_sound_but_not_for_us(body):
    decoder = Decoder()
    assert decoder.decode(nmea(body), 0) == []
    assert (decoder.tally.ignored.total(), decoder.tally.rejected) == (1, {})


def test_apb_gives_the_side_to_steer_to_and_each_bearing_its_own_reference():
    (leg,) = Decoder().decode(nmea("IIAPB,A,A,0.10,L,N,V,A,39.4,M,72,36.5,T,,,A"), 0)
    assert (leg.waypoint, leg.arriving, leg.heading_to_steer) == ("72", True, None)
    assert leg.cross_track == pytest.approx(-185.2)
    assert leg.leg_bearing == (pytest.approx(39.4 * DEG), True)
    assert leg.waypoint_bearing == (pytest.approx(36.5 * DEG), False)


def test_a_route_is_given_only_once_all_of_its_sentences_are_in():
    decoder = Decoder()
    parts = [nmea(f"GPRTE,3,{n},c,HOME,A{n},B{n}") for n in (1, 2, 3)]
    found = [decoder.decode(parts[n], 0) for n in (1, 2, 0, 2, 0, 0, 1, 2)]
    assert found[:-1] == [[]] * 7
    assert found[-1][0].waypoints == ("A1", "B1", "A2", "B2", "A3", "B3")


def test_twin_shafts_give_one_steady_engine_speed():
    decoder = Decoder()
    lines = [nmea(f"ERRPM,{part},,A") for part in ("S,1,80", "S,2,90", "E,1,700")] * 2
    assert [each.rpm for line in lines for each in decoder.decode(line, 0)] == [80, 85, 85, 85]


def test_tss1_gives_roll_and_pitch_once_it_has_settled():
    decoder = Decoder()
    assert_same(decoder.decode(":00FFCA -0003F-0325  0319", 0), [roll(-3.25), pitch(3.19)])
    for line in ":00FFCA -0003u-0325  0319", ":00FFCA -0003F-0325  031", ":00FFCA -0003F-325  0319":
        assert decoder.decode(line, 0) == []


@pytest.mark.parametrize(
    ("fields", "moving", "still"),
    [("-20.0,A,0.0,A", "starboard", "port"), ("0,A,-20.0,A", "port", "starboard")],
)
def test_a_rudder_field_that_stays_at_zero_is_named_and_can_be_left_out(fields, moving, still):
    decoder, line = Decoder(), nmea(f"AGRSA,{fields}")
    decoder.decode(line, 0)
    (hint,) = decoder.tally.hints()
    assert f"{still} rudder stays at 0.0" in hint and f'single_rudder = "{moving}"' in hint
    decoder.decode(nmea("AGRSA,1.0,A,1.0,A"), 0)
    assert decoder.tally.hints() == []
    single = Decoder(DecodeOptions(single_rudder=moving))
    assert_same(single.decode(line, 0), [rudder(-20)])
    assert single.tally.hints() == []


@pytest.mark.parametrize(
    ("port", "words"),
    [
        (lambda angle: 0.3, "port rudder stays at 0.3"),
        (lambda angle: -45, "port rudder stays at -45.0"),
        (lambda angle: -angle, "opposite ways"),
        (lambda angle: 0.8 * angle - 3, None),
    ],
)
def test_a_second_rudder_that_does_not_follow_the_first_is_named(port, words):
    decoder = Decoder()
    for angle in range(-20, 21):
        decoder.decode(nmea(f"AGRSA,{angle},A,{port(angle):.1f},A"), 0)
    assert [words in hint for hint in decoder.tally.hints()] == ([True] if words else [])


@pytest.mark.parametrize(
    ("source", "instrument"),
    [
        ("HEHDT", "Gyro"),
        ("GPTHS@udp://:10110", "Satellite compass"),
        ("IIHDG@COM3", "Magnetic compass"),
        ("PSXN", "Motion sensor"),
        ("drive", "Rudder sensor"),
        ("N2K019:rudder1@COM3", "Rudder sensor"),
        ("n2k.35:log", "Log"),
    ],
)
def test_a_source_has_a_name_for_people(source, instrument):
    assert read.instrument_name(source) == f"{instrument} ({source})"
    assert read.instrument_name("table") == "table"


def test_htc_gives_only_its_override_flag():
    decoder = Decoder(DecodeOptions(accept_override=True))
    for flag, active in ("A", True), ("V", False):
        readings = decoder.decode(nmea(f"IIHTC,{flag},20.0,R,R,N,,,,,90.0,,,T,C"), 0)
        assert readings == [read.HelmOverride(0, "IIHTC", active)]


@pytest.mark.parametrize(
    ("qualities", "expected"),
    [
        ("0,0", [heading(200), roll(3), pitch(1)]),
        ("1,1", [heading(200), roll(3), pitch(1)]),
        ("2,0", [roll(3), pitch(1)]),
        ("0,2", [heading(200)]),
        ("2,2", []),
    ],
)
def test_psxn_20_says_which_parts_of_psxn_23_are_valid(qualities, expected):
    decoder, attitude = Decoder(), nmea("PSXN,23,3.0,1.0,200.0,0.1")
    decoder.decode(attitude, 0)
    decoder.decode(nmea(f"PSXN,20,0,0,{qualities}"), 0)
    assert_same(decoder.decode(attitude, 0), expected)
    decoder.decode(nmea("PSXN,20,0,0,0,0"), 0)
    assert len(decoder.decode(attitude, 0)) == 3


def test_zeros_from_a_motion_sensor_are_a_heading_only_once_it_has_shown_another():
    decoder, north = Decoder(), nmea("PRDID,,2.0,0.00")
    assert_same(decoder.decode(north, 0), [roll(2)])
    decoder.decode(nmea("PRDID,1.0,2.0,0.10"), 0)
    assert_same(decoder.decode(north, 0), [heading(0), roll(2)])


def test_a_sensor_wired_backwards_or_oddly_named_can_be_set_right():
    decoder = Decoder(DecodeOptions(roll_name="List", invert_rudder=True, invert_roll=True))
    assert_same(decoder.decode(nmea("AGRSA,5,A,,V"), 0), [rudder(-5)])
    assert_same(decoder.decode(nmea("YXXDR,A,1,D,ROLL,A,7,D,LIST"), 0), [roll(-7)])
    assert decoder.decode(nmea("AGROR,5,A,,V,B"), 0)[0].angle > 0


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (nmea(f"GPRMC,010203.5,A,{FIX},4,39,020170,,"), ("GPRMC", 3723.5, None)),
        (nmea(f"GPRMC,010203,A,{FIX},4,39,090901,,"), ("GPRMC", 3723, 999_993_600)),
        (nmea("INZDA,235960,09,09,2001,,"), ("INZDA", 86400, 999_993_600)),
        (nmea("INZDA,000000,31,02,2001,,"), ("INZDA", 0, None)),
        ("$HEHDT,1" + nmea(f"GPGGA,000100,{FIX},1"), ("GPGGA", 60, None)),
        (nmea(f"GPGGA,,{FIX},1"), None),
        (nmea(f"GPGGA,250000,{FIX},1"), None),
        (f"$GPGGA,000100,{FIX},1,8*00", None),
        (f"$GPGGA,000100,{FIX},1,8", None),
    ],
)
def test_utc_time(line, expected):
    assert utc_time(line) == expected


def test_the_shuttle_log_agrees_with_pynmea2_wherever_that_can_read_it(shared_data):
    decoder, compared = Decoder(), 0
    for line in (shared_data / "shuttle" / "shuttle.nmea").read_text("latin-1").splitlines():
        readings = decoder.decode(line, 0)
        if line.startswith(("$HEHDT", "$GPGGA")) and line.count("$") == 1 and readings:
            theirs, ours = pynmea2.parse(line, check=True), readings[0]
            if isinstance(ours, read.Heading):
                assert math.isclose(ours.angle / DEG, float(theirs.heading) % 360)
            else:
                assert math.isclose(ours.latitude / DEG, theirs.latitude)
                assert math.isclose(ours.longitude / DEG, theirs.longitude)
            compared += 1
    assert compared > 11_000
    assert decoder.tally.accepted["HDT"] == 5823
    assert decoder.tally.hints() == []


def test_the_research_ship_has_nothing_rejected(shared_data):
    decoder, compasses = Decoder(), set()
    for path in (shared_data / "research-ship").iterdir():
        for line in path.read_text().splitlines():
            readings = decoder.decode(line.partition(" ")[2], 0)
            compasses |= {each.source for each in readings if isinstance(each, read.Heading)}
    assert not decoder.tally.rejected
    assert compasses == {"HEHDT", "INHDT", "GPHDT", "PSXN"}
