"""The Streamlit entry point: navigation, nothing else. Start it with ``afib app``."""

from afib.ui.shared import navigation

navigation.run()
