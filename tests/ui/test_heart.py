"""The drawn heart: its physiology, and its controls in Chromium."""

import numpy as np
import pytest
from playwright.sync_api import expect

from afib.ui.shared.scripts import read_script_and_style
from afib.ui.teaching import heart
from afib.ui.teaching.heart import strip

both_rhythms = pytest.mark.parametrize("rhythm", ["sinus", "af"])

# Mounts the component as Streamlit does, and counts the sounds that start.
MOUNT = """async ([script, style, data]) => {
  window.soundCount = 0;
  OscillatorNode.prototype.start = OscillatorNode.prototype.stop = () => { window.soundCount += 0.5; };
  const parentElement = document.querySelector("div").attachShadow({ mode: "open" });
  parentElement.append(Object.assign(document.createElement("style"), { textContent: style }));
  const module = await import(URL.createObjectURL(new Blob([script], { type: "text/javascript" })));
  window.render = () => module.default({ data, parentElement });
  window.unmount = await render();
}"""
MOVES_IN_TEN_FRAMES = """async (slider) => {
  const before = slider.value;
  for (let frame = 0; frame < 10; frame++) await new Promise(requestAnimationFrame);
  return slider.value !== before;
}"""


def sample_course(described, part, times_s):
    return np.interp(times_s, *np.transpose(described["keyframes"][part]))


def find_peak_s(described, samples, from_s, to_s):
    times_s = np.linspace(0, described["durationS"], len(samples), endpoint=False)
    within = (times_s >= from_s) & (times_s <= to_s)
    return times_s[within][np.asarray(samples)[within].argmax()]


@both_rhythms
def test_phases_and_keyframes_are_in_order_and_the_loop_closes(rhythm):
    described = strip.describe(rhythm)
    phase_times_s = [time_s for phase in described["phases"] for time_s in (phase["startS"], phase["stillS"])]
    assert (np.diff([0, *phase_times_s, described["durationS"]]) > 0).all()
    for part, keyframes in described["keyframes"].items():
        assert (np.diff([time_s for time_s, _ in keyframes]) >= 0).all(), part
        at_start, at_end = sample_course(described, part, [0, described["durationS"]])
        assert at_start == pytest.approx(at_end, abs=0.05), part


@both_rhythms
def test_blood_moves_only_through_an_open_valve_and_never_both_pairs_are_open(rhythm):
    described = strip.describe(rhythm)
    times_s = np.arange(0, described["durationS"], 0.001)
    inflow_is_open = sample_course(described, "inflowClosed", times_s) < 1
    outflow_is_open = sample_course(described, "outflowOpen", times_s) > 0
    squeezing = np.diff(sample_course(described, "ventricularSqueeze", times_s))
    assert not (inflow_is_open & outflow_is_open).any()
    assert (outflow_is_open[:-1] | outflow_is_open[1:])[squeezing > 1e-9].all()
    assert (inflow_is_open[:-1] | inflow_is_open[1:])[squeezing < -1e-9].all()


@both_rhythms
def test_each_label_points_at_its_wave_or_vibration(rhythm):
    described = strip.describe(rhythm)
    vibration = np.abs(np.gradient(described["chest"]))
    for beat in described["beats"]:
        r_peak_s = beat["rPeakS"]
        searches = [
            ("rPeakS", described["ecg"], -0.2, 0.4, 0.01),
            ("tWaveS", described["ecg"], 0.1, 0.4, 0.04),
            ("firstSoundS", vibration, -0.1, 0.2, 0.08),  # which is marked where it begins
            ("secondSoundS", vibration, 0.25, 0.48, 0.03),
        ]
        if rhythm == "sinus":
            searches.append(("pWaveS", described["ecg"], -0.27, -0.06, 0.02))
        for name, samples, from_s, to_s, tolerance_s in searches:
            peak_s = find_peak_s(described, samples, r_peak_s + from_s, r_peak_s + to_s)
            assert beat[name] == pytest.approx(peak_s, abs=tolerance_s), name


def test_af_is_irregular_and_has_no_sinus_impulse_p_wave_or_atrial_contraction():
    sinus, af = strip.describe("sinus"), strip.describe("af")
    assert set(sinus["keyframes"]) - set(af["keyframes"]) == {"sinusNode", "atrialFront", "atrialGlow", "atrialSqueeze"}
    assert all(beat["pWaveS"] is None for beat in af["beats"])
    assert np.ptp(np.diff([beat["rPeakS"] for beat in sinus["beats"]])) < 0.05
    assert np.ptp(np.diff([beat["rPeakS"] for beat in af["beats"]])) > 0.2


@pytest.mark.xdist_group("browser")
def test_the_heart_is_stepped_scrubbed_heard_and_played_by_keyboard(new_tab):
    tab = new_tab(viewport={"width": 946, "height": 600})  # which asks for reduced motion
    tab.set_content("<div></div><p style='height: 3000px'></p>")
    data = {"drawing": heart._DRAWING, "strips": [strip.describe("sinus"), strip.describe("af")]}
    tab.evaluate(MOUNT, [*read_script_and_style(heart._SCRIPT_FOLDER), data])
    slider, phase_name = tab.get_by_role("slider"), tab.locator(".words strong")
    next_phase, leaflet = tab.get_by_label("Next phase"), tab.locator(".leaflet").first
    expect(phase_name).to_have_text("P wave.")
    assert not slider.evaluate(MOVES_IN_TEN_FRAMES)

    open_leaflet = leaflet.get_attribute("d")
    for name in ("The atria contract.", "QRS complex.", "First heart sound."):
        next_phase.press("Enter")
        expect(phase_name).to_have_text(name)
    assert not slider.evaluate(MOVES_IN_TEN_FRAMES)
    assert leaflet.get_attribute("d") != open_leaflet
    assert tab.evaluate("soundCount") == 0

    tab.get_by_role("button", name="Sound").press("Space")
    for _ in range(8):
        next_phase.press("Enter")
    assert tab.evaluate("soundCount") == 2
    tab.evaluate("render().then(() => {})")
    expect(phase_name).to_have_text("First heart sound.")

    slider.press("Home")
    expect(phase_name).to_have_text("Filling.")
    tab.get_by_role("button", name="Atrial fibrillation").press("Enter")
    expect(phase_name).to_have_text("No P wave.")
    expect(tab.locator(".wavelets")).to_be_visible()

    tab.get_by_role("button", name="Play").press("Enter")
    assert slider.evaluate(MOVES_IN_TEN_FRAMES)
    tab.evaluate("scrollTo(0, 2000)")
    slider.evaluate(MOVES_IN_TEN_FRAMES)  # in which the browser reports that it is out of sight
    assert not slider.evaluate(MOVES_IN_TEN_FRAMES)
    tab.evaluate("unmount()")
    expect(tab.locator(".heart")).to_have_count(0)
