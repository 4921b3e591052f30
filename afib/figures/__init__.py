"""Plotly figures from an Analysis. Nothing here knows of Streamlit."""
