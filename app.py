"""The Streamlit entry point. Start it with ``afib app``, or with ``streamlit run app.py``."""

from afib.ui.shared import navigation, own_address

own_address.stop_outside_lookups()
navigation.run()
