"""The files that the ISO and the EIA publish."""

from ledger.intake.readers.formats import DocumentFormat, Formats, SheetFormat
from ledger.markets.isone.formats import (
    fuel,
    gridstatus,
    hourly_reports,
    monthly_per,
    reconfiguration,
    scarcity,
    settlement_reports,
    smd,
)
from ledger.markets.isone.formats.replies import reply_format

FORMATS = Formats(
    sheets=(
        SheetFormat(hourly_reports.is_report, hourly_reports.read_report),
        SheetFormat(fuel.is_oil, fuel.read_oil),
        SheetFormat(fuel.is_gas, fuel.read_gas),
        SheetFormat(gridstatus.is_frame, gridstatus.read_frame),
        SheetFormat(smd.is_smd, smd.read_smd, smd.smd_columns, smd.location_in),
    ),
    documents=(
        DocumentFormat(hourly_reports.is_web_service, hourly_reports.read_web_service),
        reply_format("PerformanceScore", scarcity.read_scores),
        reply_format("CapacityScarcityCondition", scarcity.read_conditions),
        reply_format("MonthlyPeakEnergyRent", monthly_per.read_rents),
        reply_format("FCMRAResult", reconfiguration.read_results),
    ),
    columns=("hr_end", "rt_lmp", "price_hub", "trade_date", "lmp"),
    units=(("oil", "$/gal"), ("gas", "$/MMBtu")),
    reports=(settlement_reports.settlement_report,),
)
