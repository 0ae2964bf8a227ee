"""The Streamlit pages. The service starts them as a process, and imports nothing from here."""
