"""A voyage's summary, as `--json` prints it and in words."""

import math
import textwrap
from collections.abc import Iterable

from bridge.estimation.integrity.sources import is_named
from bridge.reports.snapshot import estimate_json, snapshot_json
from bridge.reports.text import clock, figures, number, printable
from bridge.reports.values import Json, degrees, degrees_a_minute, knots, plain
from bridge.reports.voyage.sources import Gap, SourceStats
from bridge.reports.voyage.stats import RudderUse, VoyageStats
from drivers.tally import Tally
from drivers.text import quoted

WIDTH = 100
LABEL_WIDTH = 11
GAPS_NAMED = 3


def summarise(stats: VoyageStats, tally: Tally, notes: Iterable[str] = ()) -> Json:
    stats.close()
    stats.pilot.conclude()
    last = snapshot_json(stats.pilot.snapshot())
    duration, sources = last["time_s"], stats.sources
    summary = {
        "ship": stats.ship.name,
        "duration_s": duration,
        "sentences": dict(tally.accepted.most_common()),
        "rejected": dict((+tally.rejected).most_common()),
        "ignored": dict(tally.ignored.most_common()),
        "sources": {
            name: _source(source, sources.gaps) for name, source in sorted(sources.heard.items())
        },
        "gaps": {
            "count": sources.gap_count,
            "total_s": sources.silent_s,
            "list": sources.gaps,
        },
        "engaged_s": min(stats.engaged_s, duration),
        "turns": stats.events.turn_count,
        "rudder": _rudder(stats.rudder),
        "roll": _roll(stats),
        "alerts": {
            alert_id: {
                "count": total.count,
                "first_s": total.first,
                "total_s": total.seconds_by(duration),
                "detail": total.detail,
            }
            for alert_id, total in stats.events.alerts.items()
        },
        "best_estimate": _best_estimate(stats),
        "last": last,
        "notes": list(dict.fromkeys([*notes, *tally.hints(), *_unheard(stats)])),
    }
    return plain(summary)


def _unheard(stats: VoyageStats) -> list[str]:
    return [
        f"The profile's {key}, {quoted(name)}, names no source that was heard."
        for key, name in stats.ship.sensors
        if key.endswith("_source") and name
        if not any(is_named(source, name) for source in stats.sources.heard)
    ]


def _source(source: SourceStats, gaps: list[Gap]) -> Json:
    """Its rate leaves out the gaps in which nothing at all came."""
    silent = sum(gap.length for gap in gaps if source.first <= gap.start < source.last)
    span = source.last - source.first - silent
    return {
        "count": source.count,
        "rate_hz": (source.count - 1) / span if span > 0.001 else None,
        "first_s": source.first,
        "last_s": source.last,
    }


def _rudder(use: RudderUse) -> Json | None:
    if not use.seconds:
        return None
    return {
        "rms_deg": degrees(math.sqrt(use.squares / use.seconds)),
        "largest_deg": degrees(use.largest),
        "travel_deg_min": degrees_a_minute(use.travel / use.seconds),
    }


def _roll(stats: VoyageStats) -> Json | None:
    roll = stats.latest_roll
    if roll is None:
        return None
    return {
        "period_s": roll.period,
        "amplitude_deg": degrees(roll.amplitude),
        "largest_amplitude_deg": degrees(stats.largest_roll),
        "mean_heel_deg": degrees(roll.mean_heel),
        "natural_period_s": roll.natural_period,
        "gm_m": roll.gm,
        "gm_source": roll.gm_source,
    }


def _best_estimate(stats: VoyageStats) -> Json | None:
    best = stats.best_estimate
    if best is None:
        return None
    return estimate_json(best) | {
        "speed_kn": knots(best.speed),
        "first_valid_s": stats.first_valid,
    }


def readable(summary: Json) -> str:
    sections = {
        "Sources": _sources(summary),
        "Gaps": [_gaps(summary["gaps"])],
        "Rejected": [_counts(summary["rejected"]) or "none"],
        "Not used": [_counts(summary["ignored"])],
        "K and T": _estimate(summary),
        "Roll": _roll_lines(summary["roll"]),
        "Rudder": _rudder_lines(summary),
        "Alerts": [_alert(*each) for each in summary["alerts"].items()] or ["none"],
        "Gains": [_gains(summary.get("other_gains"))],
        "Notes": summary["notes"],
    }
    lines = [f"{summary['ship']}: {clock(summary['duration_s'])}", ""]
    for label, paragraphs in sections.items():
        for place, paragraph in enumerate(paragraphs):
            lines += textwrap.wrap(
                paragraph,
                WIDTH,
                initial_indent=("" if place else label).ljust(LABEL_WIDTH),
                subsequent_indent=" " * (LABEL_WIDTH + 2),
                break_long_words=False,
                break_on_hyphens=False,
            )
    return printable("\n".join(lines))


def _counts(counts: dict[str, int]) -> str:
    return ", ".join(
        f"{count:,} {'of PGN ' * name.isdigit()}{name.replace('_', ' ')}"
        for name, count in counts.items()
    )


def _sources(summary: Json) -> list[str]:
    width = max(map(len, summary["sources"]), default=0)
    return [
        f"{name:{width}} {source['count']:>10,} {number(source['rate_hz'], 1, ' Hz'):>9}"
        f"   {clock(source['first_s'])} to {clock(source['last_s'])}"
        for name, source in summary["sources"].items()
    ] or ["nothing that could be used came in"]


def _gaps(gaps: Json) -> str:
    if not gaps["count"]:
        return "none"
    longest = sorted(gaps["list"], key=lambda gap: -gap[1])[:GAPS_NAMED]
    named = ", ".join(f"{length:,.0f} s from {clock(start)}" for start, length in longest)
    return f"{gaps['count']:,}, {clock(gaps['total_s'])} in all. The longest: {named}"


def _estimate(summary: Json) -> list[str]:
    best, last = summary["best_estimate"], summary["last"]
    if best is not None:
        return [
            _indices(best, best["speed_kn"]),
            f"rudder offset {number(best['rudder_offset_deg'], 1, '°')}; "
            f"first valid at {clock(best['first_valid_s'])}",
        ]
    if last["estimate"]["K_sd"] is not None:
        return [
            "never valid. At the end, and not to be relied on:",
            _indices(last["estimate"], last["speed_kn"]),
        ]
    return ["not learned: that takes heading, rudder and speed, with way on and real helm"]


def _indices(estimate: Json, speed_kn: float | None) -> str:
    k_band, t_band = (figures(estimate[sd] and 2 * estimate[sd], 2) for sd in ("K_sd", "T_sd"))
    return (
        f"K {figures(estimate['K'])} ± {k_band} /s, T {figures(estimate['T'])} ± {t_band} s "
        f"(2 sd) at {number(speed_kn, 1, ' kn')}"
    )


def _roll_lines(roll: Json | None) -> list[str]:
    if roll is None:
        return ["not measured"]
    natural, gm = roll["natural_period_s"], roll["gm_m"]
    period = "no clear period" if roll["period_s"] is None else f"period {roll['period_s']:.1f} s"
    natural = "not shown by the data" if natural is None else f"{natural:.1f} s"
    return [
        f"amplitude up to {roll['largest_amplitude_deg']:.1f}°; at the end "
        f"{roll['amplitude_deg']:.1f}°, {period}, "
        f"mean heel {number(roll['mean_heel_deg'], 1, '°')}",
        f"natural period {natural}" + (f"; GM {gm:.2f} m ({roll['gm_source']})" if gm else ""),
    ]


def _rudder_lines(summary: Json) -> list[str]:
    use, turns = summary["rudder"], f"turns of 10° or more: {summary['turns']:,}"
    engaged = f"; engaged for {clock(summary['engaged_s'])}" if summary["engaged_s"] else ""
    if use is None:
        return ["not measured", turns + engaged]
    return [
        f"{use['rms_deg']:.1f}° RMS, {use['largest_deg']:.1f}° at most, "
        f"travel {use['travel_deg_min']:.1f}° a minute",
        turns + engaged,
    ]


def _alert(alert_id: str, total: Json) -> str:
    when = "at" if total["count"] == 1 else f"{total['count']:,} times, first at"
    return (
        f"{alert_id} {when} {clock(total['first_s'])}, for {clock(total['total_s'])}. "
        f"{total['detail']}"
    )


def _gains(gains: Json | None) -> str:
    if gains is None:
        return ""
    pair = f"C1 {gains['c1']:g}, C2 {gains['c2_s']:g} s"
    if gains["flagged"] is None:
        return f"{pair} could not be judged: the voyage is too short"
    if not gains["flagged"]:
        return f"{pair} would not have been flagged on this voyage"
    return (
        f"{pair} would have been flagged: unstable for {clock(gains['unstable_s'])}, "
        f"marginal for {clock(gains['marginal_s'])}"
    )
