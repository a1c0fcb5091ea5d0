"""`helmwatch check`"""

from typing import Any

import click

from bridge.cli import options
from bridge.cli.options import Number


@click.command("check")
@click.option(
    "--in", "inputs", multiple=True, required=True, metavar="LINK", help="A link. May be repeated."
)
@click.option(
    "--seconds", type=Number(0.5, 3600), default=5.0, help="How long to listen; 5 by default."
)
@click.option("--ship", "ship_name", metavar="S", help="Use this profile's sensor settings.")
@options.no_checksum_option
@options.json_option
def command(
    inputs: tuple[str, ...],
    seconds: float,
    ship_name: str | None,
    allow_no_checksum: bool,
    as_json: bool,
) -> None:
    """Show what links carry, and which features that allows.

    Nothing is sent. A serial port that gives no sentences is tried at the usual baud rates.
    """
    from dataclasses import replace

    from bridge.reports.input_check import check_result
    from bridge.storage.profiles import decode_options, load_profile
    from drivers.decoder import DecodeOptions
    from drivers.links import parse_link
    from drivers.survey import survey_links

    specs = [parse_link(text) for text in inputs]
    decoding = decode_options(load_profile(ship_name)) if ship_name else DecodeOptions()
    decoding = replace(decoding, allow_no_checksum=allow_no_checksum, accept_override=True)
    click.echo(f"Listening for {seconds:g} s...", err=True)
    result = check_result(survey_links(specs, decoding, seconds))
    if as_json:
        options.print_json(result)
        return
    for link in result["links"]:
        _print_link(link)
    _print_features(result["features"])


def _print_link(link: dict[str, Any]) -> None:
    state = [f"not open: {link['problem']}"] if link["problem"] else []
    if link["baud"]:
        state.append(f"{link['baud']} baud")
    if link["load"] is not None:
        state.append(f"{link['load']:.0%} full")
    click.echo(f"\n{click.style(link['link'], bold=True)}  {', '.join(state)}".rstrip())
    width = max((len(row["source"]) for row in link["readings"]), default=0)
    for row in link["readings"]:
        rate = "-" if row["rate_hz"] is None else f"{row['rate_hz']:.1f}"
        click.echo(f"  {row['quantity']:15}{row['source']:{width}} {rate:>6} Hz   {row['latest']}")
    for title, key in ("Read", "sentences"), ("Not used", "ignored"), ("Rejected", "rejected"):
        counts = ", ".join(f"{name} {count}" for name, count in sorted(link[key].items()))
        if counts or (key == "rejected" and link["sentences"]):
            click.echo(f"  {title}: {counts or 'none'}")
    for advice in link["advice"]:
        click.secho(f"  ! {advice}", fg="yellow")


def _print_features(features: list[dict[str, Any]]) -> None:
    from bridge.reports.input_check import SENTENCES_FOR

    click.secho("\nWith these inputs", bold=True)
    for feature in features:
        if feature["available"]:
            click.echo(f"  {click.style('yes', fg='green')}  {feature['name']}")
        else:
            click.echo(f"  no   {feature['name']}: needs {', '.join(feature['needs'])}")
    lacking = {need for feature in features for need in feature["needs"]}
    if lacking:
        click.secho("\nNot heard", bold=True)
    for need, sentences in SENTENCES_FOR.items():
        if need in lacking:
            click.echo(f"  {need:15}from {sentences}")
