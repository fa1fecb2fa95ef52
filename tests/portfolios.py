"""Cuts one participant's own facts out of a whole market's files."""

import csv
import io

from events.calendar import Month


def portfolio_of(participant, folder, held):
    """`held` is the whole market's `show obligations`, which says who owned each resource in each month."""
    market = {file.stem: list(csv.DictReader(file.read_text().splitlines())) for file in folder.glob("*.csv")}
    standing = {(row.resource, row.month): row for row in held.itertuples()}
    owned = {key for key, row in standing.items() if row.participant == participant}
    resources = {resource for resource, _ in owned}
    resources |= {row["resource"] for row in market["resources"] if row["participant"] == participant}

    def by_month(name):
        """Zones can be redrawn, so each month gets its own row."""
        for row in market.get(name, ()):
            for month in Month(row["first_month"]).through(Month(row["last_month"])):
                yield month, row | {"first_month": month, "last_month": month}

    def is_ours(row):
        if "resource" in row:
            return row["resource"] in resources
        parties = [value for column, value in row.items() if column.endswith("participant")]
        return not parties or participant in parties

    own = {name: [row for row in rows if is_ours(row)] for name, rows in market.items()}
    for trades in ("cso_bilaterals", "reconfiguration_transactions"):
        own[trades] = [
            row | {side: "" for side in ("from_resource", "to_resource") if row[side] not in resources}
            for row in market.get(trades, ())
            if {row["from_resource"], row["to_resource"]} & resources
        ]
    own["self_supply_credits"] = [
        {column: row[column] for column in ("id", "first_month", "last_month", "mw")}
        | {"participant": participant, "capacity_zone": standing[row["resource"], month].capacity_zone}
        for month, row in by_month("obligations")
        if row["source"] == "self_supply"
        and (row["resource"], month) in standing
        and row["for_participant"] == participant
        and row["resource"] not in resources
    ]
    return {name: _as_csv(rows) for name, rows in own.items() if rows}


def _as_csv(rows):
    out = io.StringIO()
    writer = csv.DictWriter(out, rows[0])
    writer.writeheader()
    writer.writerows(rows)
    return out.getvalue()
