"""The formatting that changes what a workbook's cell seems to say."""

import re
from typing import NamedTuple

from ledger.intake.readers.layout import Layout, Place

# A row or column that was dragged shut keeps a size below this, in points or in characters.
SLIVER = 0.5


class Style(NamedTuple):
    is_percent: bool
    digits: int
    is_struck: bool

    @classmethod
    def of(cls, number_format: str, is_struck: bool) -> "Style":
        is_percent = "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)
        digits = len(number_format) if re.fullmatch("0{2,30}", number_format) else 0
        return cls(is_percent, digits, is_struck)

    def mark(self, layout: Layout, place: Place) -> None:
        if self.is_percent:
            layout.percents.append(place)
        if self.digits:
            layout.padded[place] = self.digits
        if self.is_struck:
            layout.struck.append(place)
