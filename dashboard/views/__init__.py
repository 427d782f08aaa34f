"""The dashboard's pages. (Streamlit gives a folder named `pages` a meaning of its own.)"""
