"""Reading logs and tables into records."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bridge.estimation.integrity.sources import is_named
from bridge.model.geodesy import displacement
from bridge.model.profile import ShipProfile
from bridge.model.series import SampleBuffer, Series
from bridge.model.units import DEGREE
from bridge.trials.record import Record, heading_series, series_of
from drivers import readings
from drivers.errors import InputError
from drivers.logs import LogOptions, open_logs

MIN_SHARE = 0.5
"""A preferred instrument is used if it covers this much of what the best one does."""
POOREST_CUT = 2.0 * DEGREE
BEARING_COLUMNS = ("bow_bearing_deg", "stern_bearing_deg")

_Streams = dict[tuple[str, str], SampleBuffer]
"""By kind and source: time, value and second value."""


def read_records(
    paths: Sequence[Path], options: LogOptions, ship: ShipProfile
) -> tuple[list[Record], list[str]]:
    """One record for a voyage, or one for each of several separate runs; and the reader's notes."""
    options = replace(options, interpolate=False, assumed_speed=None)
    log = open_logs(paths, options)
    is_undated = len(log.paths) > 1 and log.start_utc is None
    files = {path: open_logs(path, options) for path in log.paths if is_undated}
    records = [record_of_readings(str(path), each, ship) for path, each in files.items()]
    # Undated files are one run only if each holds different instruments.
    held = [[series is not None for series in record.series] for record in records]
    if not records or np.sum(held, axis=0).max() <= 1:
        records = [record_of_readings(", ".join(map(str, paths)), log, ship)]
        notes = [*log.notes, *log.tally.hints()]
    else:
        own = (note for each in files.values() for note in (*each.notes, *each.tally.hints()))
        notes = [*log.left_out, *own]
    for record in records:
        if not (record.heading or record.speed or record.position):
            problem = f"{record.name} holds no heading, speed or position."
            raise with_notes(f"{problem} Check that it is a log of her instruments.", notes)
    return records, notes


def with_notes(problem: str, notes: Sequence[str]) -> InputError:
    """What was left out of a log, or how it was taken, is often why no trial is found in it."""
    return InputError("\n".join([problem, *(f"Note: {note}" for note in notes)]))


def record_of_readings(name: str, log: Iterable[readings.Reading], ship: ShipProfile) -> Record:
    """Each quantity is taken from one instrument, so that two are never mixed."""
    streams, named = _streams(log), ship.sensors
    heading = _best(streams, ("true", "magnetic"), named.heading_source)
    rudder = _best(streams, ("rudder",), named.rudder_source)
    speed = _best(streams, ("water", "ground"), named.speed_source)
    if speed and speed[0] == "ground":
        speed = _best(streams, ("ground",), named.speed_source or named.position_source)
    fix = _best(streams, ("local", "global"), named.position_source)
    shaft = _best(streams, ("shaft",))
    record = Record(
        name,
        heading_series(*streams[heading].columns()[:2]) if heading else None,
        series_of(*streams[rudder].columns()[:2]) if rudder else None,
        series_of(*streams[speed].columns()[:2]) if speed else None,
        _track(fix[0], streams[fix]) if fix else None,
        through_water=speed is None or speed[0] == "water",
        shaft=series_of(*streams[shaft].columns()[:2]) if shaft else None,
    )
    course = _best(streams, ("course",), named.position_source)
    if course and record.heading and record.speed and not record.through_water:
        # Speed over the ground has no sign: she is going astern when her course is abaft the beam.
        times, angles, _ = streams[course].columns()
        ahead = np.interp(record.speed.times, times, np.cos(angles - record.heading.at(times)))
        signed = np.where(ahead < 0.0, -np.abs(record.speed.values), record.speed.values)
        return replace(record, speed=Series(record.speed.times, signed))
    return record


def with_buoy_track(
    record: Record, path: Path, options: LogOptions, ship: ShipProfile, baseline: float
) -> Record:
    """Positions from a buoy's relative bearings, taken `baseline` apart at the bow and the stern.

    The buoy is where the two lines of sight cross. Midships is half-way between the observers.
    """
    bow, stern = (_bearings(path, options, ship, title) for title in BEARING_COLUMNS)
    times, at_bow, at_stern = np.intersect1d(bow.times, stern.times, return_indices=True)
    from_bow, from_stern = bow.values[at_bow], stern.values[at_stern]
    cut = np.sin(from_bow - from_stern)
    good = (np.abs(cut) > math.sin(POOREST_CUT)) & (cut * np.sin(from_stern) > 0.0)
    if record.heading is None or np.count_nonzero(good) < 5:
        raise InputError(
            f"{path}: fewer than 5 rows have a heading and two bearings that cross at 2° or more. "
            "Give bearings clockwise from the ship's head, in one row for each moment."
        )
    distance = baseline * np.sin(from_bow[good]) / cut[good]
    buoy = distance * np.exp(1j * from_stern[good]) - 0.5 * baseline
    places = -buoy * np.exp(1j * record.heading.at(times[good]))
    return replace(record, position=Series(times[good], places), position_source="buoy bearings")


def _bearings(path: Path, options: LogOptions, ship: ShipProfile, title: str) -> Series:
    """A bearing is an angle round the circle, so the table reader takes it as a heading."""
    columns = {**options.columns, "heading": f"{title}:deg"}
    try:
        log = open_logs(
            path, replace(options, columns=columns, interpolate=False, service_speed=None)
        )
    except InputError as error:
        raise InputError(
            f"{path}: --buoy needs the columns {' and '.join(BEARING_COLUMNS)}. Add them."
        ) from error
    rows = [(each.time, each.angle) for each in log if isinstance(each, readings.Heading)]
    return Series.of([time for time, _ in rows], [angle for _, angle in rows])


def _streams(log: Iterable[readings.Reading]) -> _Streams:
    streams: _Streams = defaultdict(lambda: SampleBuffer(3))
    for reading in log:
        match reading:
            case readings.Heading(interpolated=False):
                kind, values = "magnetic" if reading.magnetic else "true", (reading.angle, 0.0)
            case readings.Rudder():
                kind, values = "rudder", (reading.angle, 0.0)
            case readings.Speed(assumed=False):
                kind, values = "water" if reading.through_water else "ground", (reading.speed, 0.0)
            case readings.GroundTrack():
                kind, values = "course", (reading.course, 0.0)
            case readings.EngineSpeed():
                kind, values = "shaft", (reading.rpm, 0.0)
            case readings.LocalPosition():
                kind, values = "local", (reading.north, reading.east)
            case readings.Position():
                kind, values = "global", (reading.latitude, reading.longitude)
            case _:
                continue
        streams[kind, reading.source].add((reading.time, *values))
    return streams


def _best(
    streams: _Streams, kinds: tuple[str, ...], wanted: str | None = None
) -> tuple[str, str] | None:
    """The wanted source, else the first kind, else the fullest; but none that is mostly silent.

    A sender that only reads zero is dead if another does not. A speed log is so even alone.
    """
    heard = [key for key in streams if key[0] in kinds]
    alive = [key for key in heard if streams[key].columns()[1:].any()]
    seconds = {
        key: len(np.unique(streams[key].column(0) // 10.0))
        for key in alive or [key for key in heard if key[0] != "water"]
    }
    enough = [key for key in seconds if seconds[key] >= MIN_SHARE * max(seconds.values())]

    def rank(key: tuple[str, str]) -> tuple[bool, int, int]:
        return not is_named(key[1], wanted), kinds.index(key[0]), -len(streams[key])

    return min(enough, key=rank, default=None)


def _track(kind: str, stream: SampleBuffer) -> Series | None:
    times, north, east = stream.columns()
    if kind == "local":
        return series_of(times, north + 1j * east)
    steps = displacement(north[:-1], east[:-1], north[1:], east[1:])
    return series_of(times, np.cumsum(np.append(0.0, steps)))
