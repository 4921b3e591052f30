"""Short interactive lessons."""

from afib.ui.shared import page
from afib.ui.teaching.lessons import LESSONS, header
from afib.ui.teaching.lessons.layout import Layout

page.begin_without_title()
lesson_id = header.follow_address()
header.show(lesson_id)
_, show_lesson = LESSONS[lesson_id]
show_lesson(Layout(lesson_id))
