import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bridge.model.profile import ShipProfile
from bridge.storage.profiles import (
    built_in_ships,
    load_profile,
    profile_path,
    profile_text,
    save_profile,
    update_profile,
)
from bridge.storage.toml_files import parse_toml
from bridge.trials.prediction import basis_of
from drivers.errors import InputError

PLAIN = """format = 1
name = "Sjøbris"
length_m = 175.5  # between perpendiculars
beam_m = 25.4
draught_m = 8.5
service_speed_kn = 24

[nomoto]
k_prime = -1.125
t_prime = -0.5

[sensors]
invert_rudder = true
"""
SJOBRIS = ShipProfile(
    name="Sjøbris",
    length_m=175.5,
    beam_m=25.4,
    draught_m=8.5,
    service_speed_kn=24,
    nomoto={"k_prime": -1.125, "t_prime": -0.5},
    sensors={"invert_rudder": True},
)
SAME_PROFILE = {
    "decimal commas": PLAIN.replace(".", ","),
    "quoted numbers": PLAIN.replace("25.4", '"25,4"').replace("= 1\n", '= "1"\n'),
    "capitals": PLAIN.upper().replace("SJØBRIS", "Sjøbris"),
    "spaces in keys": PLAIN.replace("_", " "),
    "hyphens in keys": PLAIN.replace("_", "-"),
    "curly quotes": PLAIN.replace('"Sjøbris"', "“Sjøbris”"),
    "no quotes": PLAIN.replace('"', ""),
    "a true minus": PLAIN.replace("-", "−"),
    "hard spaces": PLAIN.replace(" ", "\u00a0"),
    "semicolons": PLAIN.replace("\n", ";\n"),
    "bare point, leading zero": PLAIN.replace("0.5", ".5").replace("24", "024"),
    "a title": "Ship profile: Sjøbris\n==========\n\n" + PLAIN,
}


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "ship.toml"
    path.write_text(PLAIN, encoding="utf-8")
    return path


@pytest.mark.parametrize("text", SAME_PROFILE.values(), ids=SAME_PROFILE)
def test_however_it_is_typed_a_profile_reads_and_updates_the_same(path, text):
    path.write_text(text, encoding="utf-8")
    assert load_profile(path) == SJOBRIS
    update_profile(path, {"nomoto": {"k_prime": -2.0}})
    assert load_profile(path).nomoto.k_prime == -2.0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_however_it_is_saved_a_profile_reads_the_same(path, encoding, line_end):
    path.write_bytes(PLAIN.replace("\n", line_end).encode(encoding))
    assert load_profile(path) == SJOBRIS


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("length_m", "lenght_m", "'lenght_m' is not a key: did you mean 'length_m'"),
        ("draught_m", "draft", "did you mean 'draught_m'"),
        ("[nomoto]", "[nomotto]", "did you mean 'nomoto'"),
        ("k_prime", "kprime", r"in \[nomoto\]: did you mean 'k_prime'"),
        ("format = 1", "gm_m = 1", r"move it under \[roll\]"),
        ("invert_rudder = true", "block_coefficient = 0.6", r"above the first \[block\]"),
        ("beam_m = 25.4\ndraught_m = 8.5", "", "beam_m, draught_m are missing"),
        ("format = 1", "format = 2\nkeel = 1", "format 2.*newer Helmwatch"),
        ("format = 1", "block_coefficient 0.6", "line 1"),
        ("format = 1", "BEAM_M = 20", "beam_m is given twice"),
        ("format = 1", "beam_m = 20", "line 4.*twice"),
        ("25.4", "254", r"beam_m \(254\) is more than length_m"),
        ("25.4", "-25.4", "beam_m must be greater"),
        ("25.4", "nan", "beam_m must be"),
        ("25.4", "true", "beam_m must be a number"),
        ("25.4", '"wide"', "beam_m must be a number, not 'wide'"),
        ("25.4", "25.4 m", "line 4.*the number alone"),
        ("-1.125", "-1,125", "line 9.*two ways"),
        ("-1.125", "1.125", "opposite signs"),
        ("-0.5", "0", "must not be zero"),
        ("[sensors]\ninvert_rudder = true", "[roll]\ngm_m = 9\nkm_m = 1", "less than km_m"),
        ("[sensors]\ninvert_rudder = true", "[derivatives]\nm_y = 0.3", "derivatives.n_r"),
        ("[sensors]\ninvert_rudder = true", "[manoeuvre]\ncovariance = [[1]]", "7 rows of 7"),
        ("25.4", "[" * 2000, "nested more than 32"),
        ("beam_m", "a." * 2000 + "a", "nested more than 32"),
        ("25.4", "1" * 20_000, "longer than 10,000"),
        ("25.4", "1" + "\n" * 30_000, "over 20,000 lines"),
        ("25.4", "1" + "\n" * 2_000_000, "limit of 1 MB"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named_with_its_remedy(path, old, new, cause):
    path.write_text(PLAIN.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=rf"ship\.toml.*{cause}"):
        load_profile(path)


def test_one_stray_byte_does_not_garble_the_rest(path):
    path.write_bytes(b"# 20 \xb0C\n" + PLAIN.encode())
    assert load_profile(path) == SJOBRIS


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *[("한바다", "cp949"), ("Надежда", "cp1251"), ("ソラノフネ", "cp932"), ("Łódź", "cp1250")],
        *[("育鲲", "gbk"), ("鲲 1", "gbk"), ("远望", "gbk"), ("远通", "gbk"), ("海研", "big5")],
    ],
)
def test_a_foreign_code_page_keeps_the_numbers_and_is_warned_of(path, caplog, name, encoding):
    load_profile(path)
    assert not caplog.text
    path.write_bytes(PLAIN.replace("Sjøbris", name).encode(encoding))
    assert load_profile(path).model_copy(update={"name": "Sjøbris"}) == SJOBRIS
    assert "Save the file as UTF-8" in caplog.text


def test_ships_are_found_by_name():
    assert built_in_ships() == ["han-bada", "sr108", "sr108-model", "tanker"]
    assert load_profile("Han Bada").length_m == 98
    assert load_profile("SR108_model").derivatives.n_r == 0.045698
    assert profile_path("tanker") is None
    with pytest.raises(InputError, match="Did you mean 'tanker'"):
        load_profile("tankr")
    with pytest.raises(InputError, match="does not exist"):
        load_profile("tanker.toml")


@pytest.mark.parametrize("name", built_in_ships())
def test_a_saved_profile_reads_back_the_same(path, name):
    save_profile(load_profile(name), path)
    assert load_profile(path) == load_profile(name)
    assert profile_path(path) == path


def test_an_update_keeps_comments_and_a_bad_one_changes_nothing(path):
    update_profile(path, {"roll": {"gm_m": 1.5}, "sensors": {"invert_rudder": None}})
    text = path.read_text(encoding="utf-8")
    assert "175.5  # between perpendiculars" in text
    assert (load_profile(path).roll.gm_m, load_profile(path).sensors.invert_rudder) == (1.5, False)
    with pytest.raises(InputError, match="opposite signs"):
        update_profile(path, {"nomoto": {"k_prime": 1.0}})
    assert path.read_text(encoding="utf-8") == text
    assert [each.name for each in path.parent.iterdir()] == ["ship.toml"]


@given(st.text(max_size=30).map("x{}".format))
def test_any_name_stays_a_name(name):
    ship = ShipProfile(**SJOBRIS.model_dump() | {"name": name})
    assert parse_toml(profile_text(ship), ShipProfile, "profile") == ship


@settings(max_examples=300)
@given(
    st.integers(0, len(PLAIN)), st.integers(0, 12), st.text("[]{}=.,;#\"'\\\n e9-_“\0", max_size=6)
)
def test_any_damage_gives_a_profile_or_a_message(place, length, splinter):
    try:
        ship = parse_toml(PLAIN[:place] + splinter + PLAIN[place + length :], ShipProfile, "file")
    except InputError as error:
        assert str(error).startswith("file") and str(error).isprintable()
    else:
        assert 0 < ship.beam_m <= ship.length_m


def with_block(tmp_path, block):
    path = tmp_path / "ship.toml"
    path.write_text(f"{PLAIN.partition('[nomoto]')[0]}{block}\n", encoding="utf-8")
    return path


@pytest.mark.parametrize(
    "turn", ["3.1, 1.5, 3.5", "0.3, 0.15, 0.35", "610, -320, -700", "610, 700, 320"]
)
def test_a_turn_in_other_units_signs_or_order_opens_but_is_not_used(tmp_path, caplog, turn):
    ship = load_profile(with_block(tmp_path, f"[trials]\nturn_port_m = [{turn}]"))
    assert ship.trials.turn_port_m == tuple(map(float, turn.split(",")))
    assert "turn_port_m is no turn that she can make" in caplog.text
    assert basis_of(ship) == "particulars"


@pytest.mark.parametrize(
    ("block", "key"),
    [
        ("[roll]\ngm_m = 80", "gm_m"),
        ("[steering]\nrate_deg_s = 28", "rate_deg_s"),
        ("[nomoto]\nk_prime = 0.06\nt_prime = 20", "k_prime"),
        ("[trials]\nstop_track_reach_m = 9.5", "stop_track_reach_m"),
    ],
)
def test_a_figure_that_seems_to_be_in_another_unit_is_warned_of(tmp_path, caplog, block, key):
    for name in built_in_ships():
        load_profile(name)
    assert not caplog.text
    load_profile(with_block(tmp_path, block))
    assert key in caplog.text
