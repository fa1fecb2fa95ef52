"""Section III.13.7 was renumbered with Pay-for-Performance. A month cites the text that governs it."""

from functools import cache

from events.calendar import Month
from projections.core.statement import Code

LATER_TEXT_FROM = Month("2018-06")
# From the text of March 2015 to that of May 2026.
_LATER = {
    "III.13.7.2.1.1(a)": "III.13.7.1.1(a)",
    "III.13.7.2.1.1(b)": "III.13.7.1.1(b)",
    "III.13.7.2.1.1(c)": "III.13.7.1.1(c)",
    "III.13.7.2.2.A": "III.13.7.1.3",
    "III.13.7.3": "III.13.7.5.1",
    "III.13.7.3.1": "III.13.7.5.2",
    "III.13.7.3.1.2": "III.13.7.5.2",
    "III.13.7.3.1.3": "III.13.7.5.2.1",
    "III.13.7.3.2": "III.13.7.5",
    "III.13.7.3.3.1": "III.13.7.5.4.1",
    "III.13.7.3.3.2": "III.13.7.5.4.2",
}


def cited(section_of_2015: str, month: Month) -> str:
    """A provision that the later text lacks keeps its number, which may there mean something else."""
    if month < LATER_TEXT_FROM:
        return section_of_2015
    return _LATER.get(section_of_2015, f"{section_of_2015} of 2015")


@cache
def citing(code: Code, month: Month) -> Code:
    """For a code that both texts have."""
    return code._replace(section=cited(code.section, month))
