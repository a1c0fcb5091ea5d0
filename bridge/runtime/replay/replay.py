"""A voyage through the pilot from end to end, flat out, for the summary, the trace and the plot."""

import gc
from collections import Counter
from collections.abc import Callable
from itertools import islice
from pathlib import Path

from bridge.model.loop import Gains
from bridge.orders import parse_order
from bridge.pilot.pilot import Pilot
from bridge.reports.values import Json
from bridge.reports.voyage.stats import VoyageStats
from bridge.reports.voyage.summary import summarise
from bridge.reports.voyage.trace import Trace
from bridge.runtime.replay.voyage import RecordedRun, Voyage
from bridge.runtime.session import Session, TickInput
from bridge.runtime.stop import StopSignal
from bridge.snapshot.estimate import Estimate
from bridge.snapshot.state import Sample

SLICE_TICKS = 100
FLAT_OUT_TICKS = 2000  # reading and steering each run faster for not taking turns so often
JUDGED_WITHIN_S = 3
MAX_PLOT_ROWS = 16_000
COLLECT_EVERY_OBJECTS = 100_000  # more than a batch of readings, which is soon freed anyway
CUT_SHORT = "The replay was stopped early: this covers only the part that was read."


class Replay:
    def __init__(
        self,
        voyage: Voyage,
        gains: Gains | None = None,
        trace: Path | None = None,
        plot: Path | None = None,
    ) -> None:
        self._other_gains = OtherGains(gains, voyage) if gains else None
        self.voyage, self.session = voyage, Session(voyage.ship, voyage.can_steer, voyage.learned)
        self.session.sends = False
        self.session.schedule(voyage.added_orders)
        self.done = False
        self.after_slice: Callable[[list[TickInput]], None] | None = None
        """Given the inputs that the pilot has just been through."""
        self._inputs = voyage.inputs()
        self._plot = VoyagePlot(plot) if plot else None
        self._trace = written = Trace(trace) if trace else None
        observers = self.session.stats.each_second
        observers += [each.observe for each in (self._other_gains, self._plot) if each]
        if written:
            observers.append(lambda pilot: written.write(pilot.snapshot(for_trace=True)))

    def advance(self, ticks: int = SLICE_TICKS) -> bool:
        """Run a slice, of a few milliseconds by default, and say whether there is more."""
        if self.done:
            return False
        inputs, step = list(islice(self._inputs, ticks)), self.session.step
        for given in inputs:
            step(given)
        self.done = len(inputs) < ticks
        if self.after_slice:
            self.after_slice(inputs)
        return not self.done

    def read_through(self, stop: StopSignal, show_progress: Callable[[float], None]) -> None:
        gc.freeze()  # a full collection then has little to look through
        gc.set_threshold(COLLECT_EVERY_OBJECTS)
        while not stop.asked and self.advance(FLAT_OUT_TICKS):
            show_progress(self.voyage.source.progress)
        show_progress(self.voyage.source.progress)

    def finish(self) -> Json:
        """Close the trace, draw the plot, and return the summary."""
        voyage, stats = self.voyage, self.session.stats
        if self._trace:
            self._trace.close()
        notes = voyage.remarks + voyage.source.notes + ([] if self.done else [CUT_SHORT])
        summary = summarise(stats, voyage.source.tally, notes)
        if self._other_gains:
            summary["other_gains"] = self._other_gains.answer()
        if self._plot:
            self._plot.draw(stats)
        return summary


class OtherGains:
    """Would these gains have been flagged on this voyage?

    The pilot judges them all the way, at the speed and with the roll period of each moment.
    """

    def __init__(self, gains: Gains, voyage: Voyage) -> None:
        self._gains = gains
        self._seconds = 0
        self._flagged_seconds: Counter[str] = Counter()
        voyage.added_orders.insert(0, (0.0, parse_order(f"gains {gains.c1!r} {gains.c2!r}")))
        if isinstance(voyage.source, RecordedRun):
            # The recorded rudder followed the old gains, and would seem jammed.
            if voyage.can_steer:
                voyage.remarks.append("With other gains the pilot only listens to the recording.")
            voyage.can_steer, voyage.source.settings_only = False, True

    def observe(self, pilot: Pilot) -> None:
        """Call once a second."""
        if not pilot.settings.auto_gains:
            self._seconds += 1
            self._flagged_seconds.update(alert.id for alert in pilot.alerts if alert.active)

    def answer(self) -> Json:
        unstable = self._flagged_seconds["gains_unstable"]
        marginal = self._flagged_seconds["gains_marginal"]
        judged = self._seconds > JUDGED_WITHIN_S
        return {
            "c1": self._gains.c1,
            "c2_s": self._gains.c2,
            "flagged": True if unstable or marginal else False if judged else None,
            "unstable_s": unstable,
            "marginal_s": marginal,
        }


class VoyagePlot:
    """Its rows are thinned, so that any length of voyage fits."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._rows: list[tuple[Sample, Estimate | None]] = []
        self._seconds = 0
        self._every = 1

    def observe(self, pilot: Pilot) -> None:
        """Call once a second."""
        if self._seconds % self._every == 0:
            self._rows.append((pilot.sample(), pilot.estimate() if pilot.valid else None))
            if len(self._rows) > MAX_PLOT_ROWS:
                del self._rows[1::2]
                self._every *= 2
        self._seconds += 1

    def draw(self, stats: VoyageStats) -> None:
        from bridge.reports.plots.style import save
        from bridge.reports.plots.voyage import voyage_figure

        save(voyage_figure(stats.ship.name, self._rows, stats.markers), self._path)
