"""Finding the line that a user asks about."""

from collections.abc import Mapping
from decimal import Decimal

from events.calendar import Month
from events.errors import InputError, expected_among

# Participant, code and subject.
Key = tuple[str, str, str]


def find_line(
    amounts: Mapping[Key, Decimal], month: Month, code: str, subject: str, participant: str | None
) -> Key:
    keys, where = list(amounts), str(month)
    for field, at, wanted in (("code", 1, code), ("subject", 2, subject), ("participant", 0, participant)):
        if wanted is not None:
            known = {key[at] for key in keys}
            if wanted not in known:
                is_party = field == "subject" and any(key[0] == wanted for key in keys)
                hint = " A subject is a resource or a zone; give a participant with --participant." * is_party
                raise InputError(
                    f"No line of {where} has the {field} {wanted!r}. {expected_among(wanted, known)}{hint}"
                )
            keys, where = [key for key in keys if key[at] == wanted], f"{where} {wanted}"
    keys = [key for key in keys if amounts[key]] or keys
    if len(keys) > 1:
        sharers = ", ".join(key[0] for key in keys)
        raise InputError(
            f"Several participants have a line {where}. Choose one with --participant: {sharers}."
        )
    return keys[0]
