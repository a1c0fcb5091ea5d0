"""What the campaign draws, and what it does with a run that fails."""

import json
import math

import numpy as np
import pytest
from click.testing import CliRunner

from bridge.bench.campaign.results import Campaign, CampaignRun
from bridge.bench.campaign.voyages import VoyageDraw, is_hidden
from bridge.bench.findings import rudder_travel
from bridge.bench.scenario import Scenario
from bridge.bench.suite import load_scenario, scenario_text
from bridge.cli.main import main
from bridge.model.units import wrap_signed
from bridge.pilot.pilot import Pilot
from bridge.runtime.session import Session
from bridge.runtime.simulation import simulate
from bridge.storage.profiles import built_in_ships, load_profile
from drivers import encode
from tests.support.bench import simulate_by_hand


def bench(*arguments):
    return CliRunner().invoke(main, ["bench", *map(str, arguments)], catch_exceptions=False)


def campaign(folder, *arguments, hours=0, faults=0, travel=0):
    sizes = "--hours", hours, "--fault-runs", faults, "--travel-runs", travel
    return bench("--campaign", "--json", "--failures", folder, *sizes, *arguments)


def test_the_draws_cover_the_ships_instruments_and_faults():
    drawn = [VoyageDraw("fault", 1, number, None).faulty() for number in range(300)]
    lengths = [each.ship_profile.length_m for each in drawn]
    assert 12 <= min(lengths) < 14 and 290 < max(lengths) <= 330
    assert 30 < sum(each.ship.nomoto.k_prime < 0 for each in drawn) < 90
    compasses = {(each.gyro.rate_hz, each.gyro.resolution) for each in drawn}
    assert {(1, 1), (1, 0.1), (50, 0.1)} <= compasses
    faults = [{fault.kind for fault in each.faults} - {"bursts"} for each in drawn]
    assert {len(kinds) for kinds in faults} == {1, 2} and len(set().union(*faults)) == 22
    assert all(each.ship.nomoto != each.ship_profile.nomoto for each in drawn)


@pytest.mark.parametrize("number", range(12))
def test_a_helmsman_can_turn_and_steady_a_drawn_ship_in_her_weather(number):
    drawn = VoyageDraw("sound", 1, number, None).sound(10)
    ship = drawn.ship_profile
    course = (drawn.ship.heading_deg + 40) % 360
    silent = {key: {"rate_hz": 0} for key in ("gyro", "rate_gyro", "rudder_sensor", "inclinometer")}
    log = simulate_by_hand(
        ship,
        duration_s=round(40 + 12 * ship.length_m / (0.5 * drawn.ship.speed_kn)),
        helm=[{"at_s": 0, "heading_deg": course}],
        **{key: getattr(drawn, key) for key in ("ship", "gear", "waves", "wind")} | silent,
    )
    assert abs(wrap_signed(log.world.truth.mean_heading - np.radians(course))) < np.radians(8)


@pytest.mark.parametrize("name", [None, *built_in_ships()])
def test_a_drawn_scenario_is_written_whole(name, tmp_path):
    def drawn():
        ship = name and load_profile(name)
        return VoyageDraw("sound", 3, 1, ship).sound(3600), VoyageDraw("fault", 3, 1, ship).faulty()

    for scenario, again in zip(drawn(), drawn(), strict=True):
        (tmp_path / "run.toml").write_text(scenario_text(scenario), encoding="utf-8")
        assert load_scenario(tmp_path / "run.toml") == scenario == again


@pytest.mark.parametrize(
    ("rate", "aboard", "hidden"),
    [
        (3, {}, True),
        (20, {}, False),
        (20, {"rate_gyro": {"rate_hz": 0}}, True),
        (3, {"gnss": {}}, False),
        (3, {"second_compass": {}}, False),
    ],
)
def test_a_drift_is_hidden_only_from_a_ship_with_no_witness(rate, aboard, hidden):
    drift = {"kind": "gyro_drift", "at_s": 0, "rate_deg_min": rate}
    assert is_hidden(Scenario(faults=[drift], **{"gnss": {"rate_hz": 0}} | aboard)) == hidden


@pytest.mark.parametrize(("hours", "passed"), [(19, False), (20, True)])
def test_one_false_alarm_in_twenty_hours_is_allowed(hours, passed):
    run = CampaignRun("sound", Scenario(), 3600 * hours, [("false_alarm", "")])
    assert Campaign(1, 1, [run]).passed == passed
    assert not Campaign(1, 2, [run]).passed


def test_a_bad_pilots_run_is_written_and_fails_again_in_the_same_way(tmp_path, monkeypatch):
    def veering(_, time, *__):
        return [encode.ror(min(time / 200, 0.2)), encode.htd("S")] if time >= 3 else []

    monkeypatch.setattr(Session, "tick", veering)
    result = campaign(tmp_path, "--ship", "han-bada", hours=0.04)
    (failed,) = json.loads(result.stdout)["failed"]
    (astray,) = (each["found"] for each in failed["findings"] if each["kind"] == "astray")
    assert result.exit_code == 1 and astray in result.stderr
    again = bench("--own-pilot", "--scenario", failed["file"])
    assert again.exit_code == 1 and astray in again.stdout


def test_a_pilot_that_crashes_or_will_not_steer_fails(tmp_path, monkeypatch):
    for kind, step in ("crash", lambda *_: 1 / 0), ("never_engaged", lambda *_: None):
        monkeypatch.setattr(Pilot, "step", step)
        result = campaign(tmp_path, hours=0.01)
        assert (result.exit_code, json.loads(result.stdout)["counts"][kind]) == (1, 1)


def test_several_processes_give_the_same_result(tmp_path):
    one, two = (campaign(tmp_path, "--jobs", jobs, hours=0.01, faults=1) for jobs in (1, 2))
    assert one.stdout == two.stdout and json.loads(one.stdout)["sound_hours"] == 0.01


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--campaign --suite", "Drop --suite"),
        ("--campaign --ship nonesuch", "no ship"),
        ("--campaign --hours 0 --fault-runs 0 --travel-runs 0", "no runs"),
        ("--own-pilot --suite --fault-runs 3", "--fault-runs needs --campaign"),
    ],
)
def test_what_cannot_be_done_is_refused(arguments, message):
    result = bench(*arguments.split())
    assert result.exit_code == 2 and message in result.stderr


@pytest.mark.parametrize(
    ("seed", "number", "seconds"),
    [
        pytest.param(112, 8, 100, id="a dead calm"),
        pytest.param(307, 4, 30, id="a whole degree in the first second"),
        pytest.param(108, 10, 420, id="solenoids"),
        pytest.param(310, 3, 450, id="short waves on a slow rate gyro"),
        pytest.param(109, 10, 430, id="a dancing rudder"),
        pytest.param(112, 6, 600, id="gathering way in a tide"),
        pytest.param(301, 8, 1480, id="just under way"),
        pytest.param(308, 5, 1200, id="by hand, after sternway"),
        pytest.param(323, 8, 220, id="backing by hand"),
        pytest.param(104, 3, 1600, id="slow and unstable"),
        pytest.param(401, 1, 60, id="an unknown neutral cancels the test helm"),
        pytest.param(407, 8, 120, id="a long wave cancels it"),
        pytest.param(411, 10, 720, id="the engine astern"),
        pytest.param(420, 2, 130, id="three readings in waves"),
        pytest.param(405, 5, 660, id="a wave stops a turn, and both compasses say so"),
        pytest.param(705, 7, 960, id="checked by the propeller's race"),
        pytest.param(612, 2, 900, id="a busy rudder, heard in bursts"),
        pytest.param(713, 10, 940, id="coasting in a following sea that is not yet measured"),
        pytest.param(901, 28, 1000, id="stopping in a following sea"),
    ],
)
def test_sound_instruments_that_look_at_fault_are_not_blamed(seed, number, seconds):
    scenario = VoyageDraw("sound", seed, number, None).sound(3600)
    log = simulate(scenario.ship_profile, scenario.model_copy(update={"duration_s": seconds})).log
    raised = {name for _, name in log.raised()}
    blame = {"heading_lost", "heading_mismatch", "speed_mismatch", "rudder_not_following"}
    assert not raised & blame


@pytest.mark.parametrize(
    ("seed", "number", "seconds", "jumps"), [(321, 17, 1000, ()), (418, 9, 300, (7.5, 15))]
)
def test_a_compass_that_stays_wrong_is_told_of_once_and_not_forgiven(seed, number, seconds, jumps):
    scenario = VoyageDraw("fault", seed, number, None).faulty()
    if jumps:  # each too small to be seen as one
        jump = scenario.faults[0]
        first = jump.model_copy(update={"size_deg": jumps[0], "for_s": 5})
        second = jump.model_copy(update={"size_deg": jumps[1], "at_s": jump.at_s + 5})
        scenario = scenario.model_copy(update={"faults": (first, second)})
    log = simulate(scenario.ship_profile, scenario.model_copy(update={"duration_s": seconds})).log
    assert [change.active for change in log.alerts if change.alert == "heading_mismatch"] == [True]


@pytest.mark.parametrize(("seed", "number", "most"), [(419, 1, 12), (504, 51, 6)])
def test_a_swing_over_three_coarse_readings_is_not_kept_up_by_the_trim(seed, number, most):
    scenario = VoyageDraw("travel", seed, number, None).calm(1.0)
    log = simulate(scenario.ship_profile, scenario).log
    assert 60 * math.degrees(rudder_travel(log, 300)) < most


def test_the_pilot_passes_a_short_campaign(tmp_path):
    result = campaign(tmp_path, hours=0.25, faults=6, travel=1)
    assert json.loads(result.stdout)["failed"] == []
    assert result.exit_code == 0
