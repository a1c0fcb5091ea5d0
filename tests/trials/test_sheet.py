"""What the manoeuvring sheet says of its figures, and the fonts it is printed in."""

import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from pypdf import PdfReader

from bridge.model.profile import ShipProfile
from bridge.model.units import DEGREE
from bridge.reports import sheet_tables
from bridge.reports.plots import style
from bridge.reports.plots.report import write_report
from bridge.trials.prediction import predict_turn
from bridge.trials.review import Booklet
from bridge.trials.saving import changed
from bridge.trials.williamson import williamson_turn
from tests.support.helms import turn
from tests.support.records import recorded
from tests.support.ships import TANKER

KOREAN = "한바다"
SHIP = ShipProfile(name=KOREAN, length_m=100, beam_m=16, draught_m=6, service_speed_kn=12)


def bases(entries):
    return {entry.label: entry.basis for entry in entries}


def test_a_default_is_assumed_and_the_same_value_typed_is_entered():
    saved = changed(SHIP, {"trials": {"loop_width_deg": 1.0}})
    assert bases(sheet_tables.steering(saved))["Side to side"] == "assumed"
    typed = changed(SHIP, {"steering": {"max_rudder_deg": 35, "rate_deg_s": 2.32}})
    assert bases(sheet_tables.steering(typed))["Side to side"] == "entered"
    assert bases(sheet_tables.gain_conditions(typed))["Gear lag"] == "assumed"


def test_a_measured_loop_is_believed_before_an_assumed_stability():
    looped = changed(SHIP, {"trials": {"loop_width_deg": 5.0}})
    assert ("On her course", "unstable", "measured") in sheet_tables.indices(looped)


def test_nothing_is_called_predicted_from_the_particulars_alone():
    circle = predict_turn(SHIP, 35 * DEGREE, SHIP.service_speed)
    entries = [
        *sheet_tables.turning(SHIP, None, None, circle),
        *sheet_tables.williamson(SHIP, williamson_turn(SHIP, SHIP.service_speed)),
        *sheet_tables.indices(SHIP),
    ]
    assert set(bases(entries).values()) == {"assumed"}


def test_a_saved_turn_leads_without_its_log():
    ship = changed(SHIP, {"trials": {"turn_port_m": [333, 150, 345]}})
    circle = predict_turn(ship, -35 * DEGREE, ship.service_speed)
    first, *_, last = sheet_tables.turning(ship, ship.trials.turn_port_m, None, circle)
    assert first == ("Advance", "333 m, 3.33 L, 1.8 cables", "measured")
    assert (last.label, last.basis) == ("Speed", "predicted")


def test_the_williamson_turn_is_the_one_that_a_simulated_tanker_makes():
    ship, stage = TANKER.profile(), 0

    def by_the_book(time, heading, _):
        nonlocal stage
        stage = max(stage, heading > 60 * DEGREE)
        return None if heading < -160 * DEGREE else (35, -35)[stage] * DEGREE

    true, predicted = recorded(TANKER, by_the_book), williamson_turn(ship, ship.service_speed)
    shift = true.heading.times[np.argmax(true.heading.values > 60 * DEGREE)]
    assert predicted.shift_time == pytest.approx(shift, rel=0.25)
    assert predicted.track.real.max() == pytest.approx(true.position.values.real.max(), rel=0.25)
    assert predicted.headings[-1] == pytest.approx(-np.pi, abs=2 * DEGREE)
    assert -0.1 * ship.length_m < predicted.track[-1].real <= 0.0


def test_a_predicted_circles_marks_are_in_seconds_and_metres_a_second():
    ship = TANKER.profile()
    circle, true = (
        predict_turn(ship, 15 * DEGREE, ship.service_speed),
        recorded(TANKER, turn(15, 100)),
    )
    quarter = np.interp(np.pi / 2, true.heading.values, true.heading.times)
    assert np.interp(np.pi / 2, circle.headings, circle.times) == pytest.approx(quarter, rel=0.2)
    assert circle.speeds[0] == pytest.approx(ship.service_speed, rel=0.01)


@pytest.fixture
def korean_font(tmp_path, monkeypatch):
    pen = TTGlyphPen(None)
    pen.moveTo((100, 0))
    pen.lineTo((500, 700))
    pen.lineTo((900, 0))
    pen.closePath()
    names, glyph = [".notdef", "letter"], pen.glyph()
    builder = FontBuilder(1000, isTTF=True)
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap(dict.fromkeys(map(ord, KOREAN), "letter"))
    builder.setupGlyf(dict.fromkeys(names, glyph))
    builder.setupHorizontalMetrics(dict.fromkeys(names, (1000, 100)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Made Up", "styleName": "Regular", "psName": "MadeUp"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(tmp_path / "made-up.ttf")
    monkeypatch.setattr(font_manager.fontManager, "ttflist", [*font_manager.fontManager.ttflist])
    return str(tmp_path / "made-up.ttf")


def test_a_korean_name_takes_a_font_that_has_it(korean_font, tmp_path, monkeypatch, caplog):
    damaged = tmp_path / "damaged.ttf"
    damaged.write_text("not a font")
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [str(damaged), korean_font])
    figure = style.new_figure(2.0, 1.0)
    style.headline(figure, f"{KOREAN}: circle")
    style.save(figure, tmp_path / "plot.pdf")
    fonts = PdfReader(tmp_path / "plot.pdf").pages[0]["/Resources"]["/Font"].values()
    assert any("MadeUp" in font.get_object()["/BaseFont"] for font in fonts)
    assert not caplog.records


def test_with_no_such_font_a_report_warns_once(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    write_report(Booklet(SHIP, (), ()), tmp_path / "report.pdf")
    (warning,) = caplog.messages
    assert "No font on this computer has the letters 다 바 한" in warning
    assert "typical ship" in PdfReader(tmp_path / "report.pdf").pages[0].extract_text()
