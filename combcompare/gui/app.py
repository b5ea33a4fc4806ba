"""The script that Streamlit runs."""

from functools import partial

import streamlit as st

from combcompare.gui import widgets
from combcompare.gui.views import check, cycle, fuel, my_file, one_case, reaction, studies, sweep

# Each page, with the words that open it.
PAGES = {
    "One case": (
        one_case.page,
        "**combcompare shows how far a hand calculation of a flame is from chemical equilibrium, and why.**"
        " The *constant-cp method* and the *enthalpy balance* assume that the fuel burns completely; the"
        " *twelve-species method* also lets the hot gas split up (dissociate). Each is compared with the"
        " *reference*, a full equilibrium by the program Cantera, for the case that you set on the left.",
    ),
    "Check my work": (
        check.page,
        "Give your own result, and see how far off it is and where the mistake is.",
    ),
    "Sweep": (sweep.page, "Vary one or two inputs, and see where each hand method is close to equilibrium."),
    "My file": (my_file.page, "Upload a table of cases, and get the result of every method for each row."),
    "Fuel and exhaust": (
        fuel.page,
        "Find a fuel's heating values, air and flue gas, or a boiler's efficiency from gas readings.",
    ),
    "Reaction": (reaction.page, "Find the heat and the equilibrium constant of a chemical reaction."),
    "Engine cycle": (cycle.page, "Compare an engine's efficiency by hand methods and at equilibrium."),
    "Studies": (studies.page, "Run a prepared set of cases, or compare our results with published ones."),
}
# A laptop's screen should hold the answer and its figure.
_STYLE = """<style>
[data-testid=stMainBlockContainer] { padding: 4.2rem 2.5rem 3rem }
[data-testid=stSidebarHeader] { height: 1.6rem; margin: 0 }
[data-testid=stSidebarUserContent] [data-testid=stVerticalBlock] { gap: 0.5rem }
[data-testid=stMarkdownContainer] :is(td, th) { padding: 0.15rem 0.6rem !important; font-size: 0.93rem }
[data-testid=stMain] [data-testid=stMarkdownContainer] :is(h3, h4) { padding: 0.3rem 0 0.6rem }
[data-testid=stMain] [data-testid=stMarkdownContainer] h3 { font-size: 1.45rem }
[data-testid=stMain] [data-testid=stMarkdownContainer] h4 { font-size: 1.25rem }
[data-testid=stSidebarUserContent] h3 { padding: 0.25rem 0 0 }
</style>"""


def draw(title: str) -> None:
    """Draw the page of this title, under the words that say what it is for."""
    page, purpose = PAGES[title]
    with widgets.in_address(title):
        st.markdown(purpose)
        page()


if __name__ == "__main__":
    st.set_page_config("combcompare", layout="wide", initial_sidebar_state=340)
    st.html(_STYLE)
    pages = [
        st.Page(
            partial(draw, title), title=title, url_path=title.lower().replace(" ", "-"), default=not place
        )
        for place, title in enumerate(PAGES)
    ]
    st.navigation(pages, position="top").run()
