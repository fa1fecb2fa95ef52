"""A month of 2026-27 from the CSVs, in floats, as an analyst would script it: payments, performance scores
with the monthly stop-loss and the allocation, and daily load charges. It has no checks or derivations."""

import sys
from pathlib import Path

import pandas as pd

folder, month = Path(sys.argv[1]), pd.Period(sys.argv[2], "M")
RATE = 9337


def read(name: str) -> pd.DataFrame:
    table = pd.read_csv(folder / (f"{name}.csv" if name == "resources" else f"{name}-2026-27.csv"))
    if "first_month" in table:
        return table[(table.first_month <= str(month)) & (table.last_month >= str(month))]
    return table


zone_of = {
    name: row.capacity_zone
    for row in read("zones").dropna(subset="load_zones").itertuples()
    for name in row.load_zones.split()
}
price = read("auction_results").set_index("capacity_zone").clearing_price
resources = read("resources").drop_duplicates("resource").set_index("resource")
resources["zone"] = resources.load_zone.map(zone_of).fillna("ROP")

held = read("obligations").join(resources.zone, on="resource")
held["dollars"] = held.mw * held.price.fillna(held.zone.map(price)) * 1000 * (held.source != "self_supply")
dollars = held.pivot_table("dollars", "resource", "source", "sum").reindex(resources.index).fillna(0)
cso = held.groupby("resource").mw.sum().reindex(resources.index, fill_value=0)
scored = cso.sub(read("energy_efficiency").groupby("resource").mw.sum(), fill_value=0).clip(lower=0)

rows = read("performance").merge(read("scarcity_intervals")[["interval_start", "balancing_ratio"]])
rows = rows[rows.interval_start.str.startswith(str(month))]
owed = rows.resource.map(scored)
rows["dollars"] = (rows.provided_mw - rows.balancing_ratio * owed) * RATE / 12
rows["above"] = (rows.provided_mw - owed).clip(lower=0) * RATE / 12
earned = rows.groupby("resource")[["dollars", "above"]].sum().reindex(resources.index, fill_value=0)
stop_loss = cso * read("periods").starting_price.iloc[0] * 1000
payment = (earned.dollars - earned.above).clip(lower=-stop_loss) + earned.above
weight = scored * (payment - earned.dollars < 0.005)
allocation = -payment.sum() * weight / weight.sum()

days = pd.date_range(month.start_time, month.end_time).strftime("%Y-%m-%d")
peaks = read("peak_contributions").drop_duplicates(["peak_year", "participant", "load_zone"])
usual = peaks[peaks.peak_year == peaks.peak_year.max()].assign(date=days[0])
daily = pd.concat([usual, read("daily_peak_contributions")]).pivot_table(
    "mw", "date", ["participant", "load_zone"], "last"
)
daily = daily.reindex(days).ffill().stack([0, 1], future_stack=True).dropna().reset_index(name="mw")
daily.columns = ["date", "participant", "load_zone", "mw"]
daily["subject"] = daily.load_zone.map(zone_of).fillna("ROP")
earlier = peaks[peaks.peak_year == peaks.peak_year.min()]
share = earlier.groupby(earlier.load_zone.map(zone_of).fillna("ROP")).mw.sum() / earlier.mw.sum()
obligation = (cso.sum() + read("hqicc").mw.sum()) * share
cost = dollars.sum().sum() * obligation * price / (obligation * price).sum()
in_zone = daily.groupby(["date", "subject"]).mw.transform("sum")
daily["amount"] = -daily.mw / in_zone * daily.subject.map(cost) / len(days)
load = daily.groupby(["participant", "subject"]).amount.sum().reset_index().assign(code="load_charge")

supply = dict(dollars.items()) | {"performance_payment": payment, "performance_allocation": allocation}
by_resource = pd.DataFrame(supply).join(resources.participant).rename_axis("subject").reset_index()
lines = by_resource.melt(["participant", "subject"], var_name="code", value_name="amount")
lines = pd.concat([lines, load]).round(2)
lines[lines.amount.fillna(0) != 0].to_csv(sys.stdout, index=False)
