from dataclasses import replace

from afib.figures import signals
from afib.simulate import simulate
from afib.ui.shared.escaping import escape


def test_names_stay_text_in_markdown_and_plots():
    name = "![x](a.png) <b>:red[$x$]</b> www.a.test"
    assert escape(name).replace("\u2060", "") == r"\!\[x\]\(a\.png\) \<b\>\:red\[\$x\$\]\<\/b\> www\.a\.test"
    recording = replace(simulate(signal="ecg"), channels=(name,))
    title = signals.draw_channels(recording, (0, 5)).layout.yaxis.title.text
    assert "<b>" not in title
    assert "$" not in title
