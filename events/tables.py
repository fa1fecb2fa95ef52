"""Every input table, by its stable name."""

import events
from events.base import Fact

TABLES: dict[str, type[Fact]] = {
    model.table: model for model in (getattr(events, name) for name in events.__all__)
}
