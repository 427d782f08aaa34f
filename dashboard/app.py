"""The script that Streamlit runs for every view of the dashboard."""

from fillwatch.dashboard.frame import show_dashboard

show_dashboard()
