"""The types that New England's tables share."""

import re
from functools import partial
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator

from events.calendar import Month
from events.fields import Number, Unit, not_negative
from events.isone.locations import HUB, LOAD_ZONES, SYSTEM, location_among


def is_summer(month: Month) -> bool:
    """June to September. Seasonal MW call the other eight months winter."""
    return 6 <= month.number <= 9


def _zone_list(value: object) -> object:
    names = re.split(r"[\s,;]+", value.strip()) if isinstance(value, str) else value
    if not isinstance(names, list | tuple):
        return value
    return tuple(sorted({location_among(LOAD_ZONES, str(name)) for name in names if name}))


LoadZone = Annotated[str, AfterValidator(partial(location_among, LOAD_ZONES))]
LoadZones = Annotated[tuple[str, ...], BeforeValidator(_zone_list)]
PriceLocation = Annotated[str, AfterValidator(partial(location_among, (HUB, *LOAD_ZONES)))]
LoadLocation = Annotated[str, AfterValidator(partial(location_among, (SYSTEM, *LOAD_ZONES)))]

TradePrice = Annotated[Number, Unit("$/kW-month")]
CapacityPrice = Annotated[TradePrice, AfterValidator(not_negative)]
