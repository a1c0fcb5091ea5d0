"""The `bench` command's work: stage each scenario in the way that was asked for."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from bridge.bench import linked
from bridge.bench.bench_log import BenchLog, Tap
from bridge.bench.judge import Outcome, judge
from bridge.bench.pilot_process import far_end, started_pilot
from bridge.bench.scenario import RudderSensor, Scenario
from bridge.bench.suite import through_module
from bridge.bench.world import World
from bridge.model.profile import ShipProfile
from bridge.reports import taps
from bridge.reports.bench import Result, result_of
from bridge.runtime.stop import StopSignal, stop_on_signals
from bridge.storage.files import file_stem
from bridge.storage.profiles import load_profile, profile_path
from drivers.errors import InputError
from drivers.links import Link, LinkSpec, open_link

STOPPED = "it was stopped by hand"


@dataclass(frozen=True)
class BenchPlan:
    """With neither a link nor our own pilot, the helmsman steers her alone."""

    ship: str | None
    link: LinkSpec | None = None
    lockstep: bool = False
    own_pilot: bool = False
    gear: LinkSpec | None = None
    drive: LinkSpec | None = None
    """Where the module is served."""
    start: str | None = None
    log: Path | None = None
    trace: Path | None = None
    plot: Path | None = None


def run_scenarios(
    plan: BenchPlan, scenarios: Sequence[Scenario], notify: Callable[[str], None]
) -> Iterator[Result]:
    ships = [_ship(plan, scenario) for scenario in scenarios]
    if plan.drive is not None:
        scenarios = [_with_a_module(*pair) for pair in zip(scenarios, ships, strict=True)]
    several = len(scenarios) > 1
    for scenario in scenarios:
        _check(plan, scenario, several)
    with stop_on_signals() as stop:
        for ship, scenario in zip(ships, scenarios, strict=True):
            if why := STOPPED if stop.asked else _why_not(plan, scenario):
                yield Result(scenario.name, ship.name, skipped=why)
            else:
                yield _ScenarioRun(plan, ship, scenario, stop, notify).result(several)


def _ship(plan: BenchPlan, scenario: Scenario) -> ShipProfile:
    if name := plan.ship or scenario.profile:
        return load_profile(name)
    if scenario.ship_profile is not None:
        return scenario.ship_profile
    raise InputError("Name the ship with --ship, or with `profile` in the scenario.")


def _with_a_module(scenario: Scenario, ship: ShipProfile) -> Scenario:
    if scenario.module is not None:
        return scenario
    if ship.drive.kind == "analogue" or ship.drive.kind == "solenoid":
        return through_module(scenario, ship.drive.kind)
    raise InputError(
        f"{ship.name} has no module under [drive]. Add --module analogue or --module solenoid."
    )


def _why_not(plan: BenchPlan, scenario: Scenario) -> str:
    if plan.link is None:
        return ""
    return linked.why_not(
        scenario, plan.link, plan.lockstep, plan.gear is not None, plan.drive is not None
    )


def _check(plan: BenchPlan, scenario: Scenario, several: bool) -> None:
    if scenario.duration_s is None and (several or plan.link is None):
        raise InputError(f"The scenario {scenario.name} has no end. Give --duration SECONDS.")
    if plan.link is None and not plan.own_pilot and scenario.orders:
        raise InputError(
            f"The scenario {scenario.name} has orders for a pilot. Give --link or --own-pilot."
        )
    if not several and (why := _why_not(plan, scenario)):
        raise InputError(f"The scenario {scenario.name} cannot be run so: {why}.")


@dataclass(frozen=True)
class _ScenarioRun:
    plan: BenchPlan
    ship: ShipProfile
    scenario: Scenario
    stop: StopSignal
    notify: Callable[[str], None]

    def result(self, one_of_several: bool) -> Result:
        def own(path: Path) -> Path:
            """Each of several scenarios gets a file of its own."""
            stem, dot, endings = path.name.partition(".")
            name = f"{stem}-{file_stem(self.scenario.name)}{dot}{endings}"
            return path.with_name(name) if one_of_several else path

        plan, began = self.plan, time.monotonic()
        with ExitStack() as files:
            written = [
                tap(files.enter_context(taps.output_file(own(path))))
                for tap, path in ((taps.nmea_log, plan.log), (taps.trace, plan.trace))
                if path is not None
            ]
            if plan.link is not None:
                outcome = self._over_link(plan.link, written)
            else:
                outcome = self._with_own_pilot(written) if plan.own_pilot else self._alone(written)
        if plan.plot is not None:
            from bridge.reports.plots.bench import bench_figure
            from bridge.reports.plots.style import save

            save(bench_figure(outcome), own(plan.plot))
        return result_of(outcome, time.monotonic() - began)

    def _with_own_pilot(self, written: list[Tap]) -> Outcome:
        from bridge.runtime.simulation import simulate

        return simulate(self.ship, self.scenario, on_tick=lambda *_: self.stop.asked, taps=written)

    def _alone(self, written: list[Tap]) -> Outcome:
        log = BenchLog(World(self.ship, self.scenario), written)
        for step in log.steps():
            if self.stop.asked:
                break
            log.advance(step)
        return judge(log)

    def _over_link(self, spec: LinkSpec, written: list[Tap]) -> Outcome:
        plan, scenario = self.plan, self.scenario
        shared = plan.gear is not None and plan.gear.identity == spec.identity
        if shared:  # the pilot hears the gear's own RSA
            scenario = scenario.model_copy(update={"rudder_sensor": RudderSensor(rate_hz=0.0)})
        commentary = [] if plan.lockstep else [taps.Commentary(self.notify)]
        log = BenchLog(World(self.ship, scenario, plan.gear is not None), [*written, *commentary])
        with ExitStack() as opened:
            link = opened.enter_context(open_link(spec, True, True, plan.lockstep, as_ship=True))
            gear = link if shared else None
            if plan.gear is not None and not shared:
                gear = opened.enter_context(open_link(plan.gear, True, True))
            if plan.drive is not None and log.world.module is not None:
                from bridge.bench.module_server import served

                opened.enter_context(served(log.world.module, plan.drive))
            death = self._call_pilot(spec, link, log.world.ship, opened)
            rig = linked.Rig(spec, link, gear, lambda: STOPPED if self.stop.asked else death())
            linked.await_pilot(rig)
            (linked.run_in_lockstep if plan.lockstep else linked.run_in_real_time)(log, rig)
        return judge(log)

    def _call_pilot(
        self, spec: LinkSpec, link: Link, fitted: ShipProfile, opened: ExitStack
    ) -> Callable[[], str]:
        """Start the pilot, or report where it must connect. Returns how to learn of its death."""
        plan, address = self.plan, far_end(spec, link)
        if plan.start is not None:
            name = plan.ship or self.scenario.profile
            ship = str(profile_path(name) or name) if name and fitted is self.ship else fitted
            drive = plan.drive.name if plan.drive else ""
            pilot = started_pilot(plan.start, ship, address, self.scenario, drive)
            return opened.enter_context(pilot)
        where = "on" if spec.kind in ("serial", "stdio") else "for a pilot on"
        status = link.status
        self.notify(f"Simulating {self.ship.name} {where} {address}")
        if not status.connected:
            self.notify(f"Waiting: {status.detail}")
        return lambda: ""
