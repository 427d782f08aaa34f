"""Streamlit pages. They show results and call the service; they compute nothing."""
