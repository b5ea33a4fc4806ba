"""The script that Streamlit runs."""

import streamlit as st

from combcompare.gui import fuel_and_exhaust, my_file, one_case, sweep

if __name__ == "__main__":
    st.set_page_config("combcompare", layout="wide", initial_sidebar_state=340)
    st.sidebar.title("combcompare")
    pages = [
        st.Page(one_case.page, title="One case", url_path="one-case", default=True),
        st.Page(sweep.page, title="Sweep", url_path="sweep"),
        st.Page(my_file.page, title="My file", url_path="my-file"),
        st.Page(fuel_and_exhaust.page, title="Fuel and exhaust", url_path="fuel-and-exhaust"),
    ]
    st.navigation(pages, position="top").run()
