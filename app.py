"""The Streamlit entry point: navigation, nothing else. Start it with ``afib app``."""

from afib.ui import navigation

navigation.run()
