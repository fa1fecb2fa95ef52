"""A month's main lines from the CSVs, in floats, as an analyst would script them: payments, PER,
availability penalties and credits, and load charges. It has no checks, derivations or caps but PER's."""

import sys
from pathlib import Path

import pandas as pd

folder, month = Path(sys.argv[1]), pd.Period(sys.argv[2], "M")
year = month.year - (month.month < 6)
period = f"{year}-{(year + 1) % 100:02}"


def read(name: str) -> pd.DataFrame:
    table = pd.read_csv(folder / f"{name}.csv", low_memory=False)
    if "first_month" in table:
        return table[(table.first_month <= str(month)) & (table.last_month >= str(month))]
    return table[table.period == period] if "capacity_zone" in table and "period" in table else table


zone_of = {
    name: row.capacity_zone
    for row in read("zones").dropna(subset="load_zones").itertuples()
    for name in row.load_zones.split()
}
results = read("auction_results").set_index("capacity_zone")
rate = results.existing_rate.fillna(results.prorated_price).fillna(results.clearing_price)
resources = read("resources").drop_duplicates("resource").set_index("resource")
resources["zone"] = resources.load_zone.map(zone_of).fillna("ROP")

held, trades = read("obligations").join(resources.zone, on="resource"), read("cso_bilaterals")
held["dollars"] = held.mw * held.price.fillna(held.zone.map(rate)) * 1000 * (held.source != "self_supply")
trades["dollars"] = trades.mw * trades.price * 1000
taken, shed = (trades.groupby(side)[["mw", "dollars"]].sum() for side in ("to_resource", "from_resource"))
traded = taken.sub(shed, fill_value=0).reindex(resources.index, fill_value=0)
mw, dollars = (
    held.pivot_table(name, "resource", "source", "sum").reindex(resources.index).fillna(0)
    for name in ("mw", "dollars")
)
cso = mw.sum(axis=1) + traded.mw

fuel = read("fuel_prices").pivot(index="date", columns="fuel", values="price").rename(index=pd.Timestamp)
fuel = fuel.asfreq("D").shift(1).ffill()
strike = 22 * pd.concat([fuel.oil * 42 / 5.825 * 1.07, fuel.gas], axis=1).max(axis=1)
lmps, loads = read("lmps"), read("loads")
lmps = lmps[(lmps.date >= str(month - 12)) & (lmps.date < str(month))]
hours = lmps.merge(loads[loads.location == "system"], on=["date", "hour_ending"], suffixes=("", "_load"))
margin = (hours.price - pd.to_datetime(hours.date).map(strike)).clip(lower=0)
hours["per"] = margin * (hours.mw / read("periods").peak_forecast_mw.iloc[0]).clip(upper=1) * 0.95 / 1000
average = hours.groupby("location").per.sum().rename({"Hub": "ROP"}) / 12
pays_per = ~resources.type.isin(
    ["on_peak", "seasonal_peak", "real_time_demand_response", "emergency_generation"]
)
per = (
    -(resources.zone.map(average) * (cso - mw.self_supply).clip(lower=0) * 1000).clip(upper=dollars.fca)
    * pays_per
)

available = read("availability").fillna(0)
available = available[available.date.str.startswith(str(month))]
penalty, weight = cso * 0, cso * 0
for event in read("shortages").itertuples():
    minutes = pd.Series(pd.date_range(event.start, event.end, freq="min", inclusive="left"))
    if event.start.startswith(str(month)) and len(minutes) >= 30:
        counts = pd.DataFrame({"date": minutes.dt.strftime("%Y-%m-%d"), "hour_ending": minutes.dt.hour + 1})
        rows = available.merge(counts.value_counts().reset_index())
        rows["score"] = ((rows.available_mw + rows.exempt_mw) / rows.resource.map(cso)).clip(upper=1) * rows[
            "count"
        ]
        score = rows.groupby("resource").score.sum() / len(minutes)
        factor = 0.05 + 0.01 * max(0, -(-len(minutes) // 60) - 5)
        penalty -= (resources.zone.map(rate) * cso * 12_000 * factor * (1 - score)).fillna(0)
        weight = weight.add(rows.groupby("resource").available_mw.sum(), fill_value=0)
by_zone = resources.zone
credit = -penalty.groupby(by_zone).transform("sum") * weight / weight.groupby(by_zone).transform("sum")

peaks = read("peak_contributions").drop_duplicates(["peak_year", "participant", "load_zone"])
peaks["zone"] = peaks.load_zone.map(zone_of).fillna("ROP")
zone_share = peaks[peaks.peak_year == year - 2].groupby("zone").mw.sum()
own = peaks[peaks.peak_year == year - 1].groupby(["participant", "zone"]).mw.sum()
required = (cso.sum() + read("hqicc").mw.sum()) * zone_share / zone_share.sum()
price = (dollars.sum(axis=1) + per).groupby(by_zone).sum() / (mw.fca + mw.reconfiguration).groupby(
    by_zone
).sum()
charges = -(own / own.groupby("zone").transform("sum")).mul(required * price, level="zone")

supply = {"fca_payment": dollars.fca, "reconfiguration": dollars.reconfiguration, "bilateral": traded.dollars}
supply |= {"per_adjustment": per, "availability_penalty": penalty, "availability_credit": credit}
by_resource = pd.DataFrame(supply).join(resources.participant).rename_axis("subject").reset_index()
lines = by_resource.melt(["participant", "subject"], var_name="code", value_name="amount")
load = charges.rename_axis(["participant", "subject"]).reset_index(name="amount").assign(code="load_charge")
lines = pd.concat([lines, load]).round(2)
lines[lines.amount.fillna(0) != 0].to_csv(sys.stdout, index=False)
