"""Small, made-up PJM emergencies. At an ICAP Net CONE of $360, a MW short costs $365 an interval."""

from decimal import Decimal

from tests.market import table
from tests.rpm import listed, pjm

YEAR, JULY = "2026-27", "2026-07"
AT, THEN, LAST = "2026-07-15 17:00", "2026-07-15 17:05", "2026-07-15 17:10"
CHARGE, BONUS = "non_performance_charge", "bonus_credit"
INTERVALS = "interval_start,lda,balancing_ratio,net_imports_mw,total_charges,total_bonus_mw"
PERFORMANCE = "resource,interval_start,actual_mw,exempt_mw,scheduled_mw,seller,lda"
COMMITMENTS = "resource,seller,lda,mw,kind,season,effective_from,id"
POSITIONS = "resource,first_day,last_day,icap_mw,accredited_factor,seller,frr_mw"
# B lies within A, and C beside it.
_WITHIN = {"RTO": ("RTO", "A", "B", "C"), "A": ("A", "B"), "B": ("B",), "C": ("C",)}


def _padded(header, rows):
    return [row + "," * (header.count(",") - row.count(",")) for row in rows]


def padded(header, *rows):
    """Each row may leave out its last cells."""
    return table(header, *_padded(header, rows))


def emergency(commitments, intervals, performance, /, *, period=YEAR, price=50, **tables):
    """A whole market at one price. An id is its resource's name unless the row gives one."""
    held = [row.split(",") for row in _padded(COMMITMENTS, commitments)]
    cleared = {
        lda: sum(Decimal(row[3]) for row in held if row[2] in within and not row[6])
        for lda, within in _WITHIN.items()
    }
    usual = {
        "ldas": ("lda,parent", "RTO,", "A,RTO", "B,A", "C,RTO"),
        "planning": ("lda,net_cone_icap", "RTO,360", "A,720"),
        "parameters": ("fpr", "1.25"),
        "results": (
            "lda,product,clearing_price,cleared_mw",
            *(f"{k},annual,{price},{v}" for k, v in cleared.items()),
        ),
        "commitments": (
            f"product,{COMMITMENTS}",
            *(",".join(["annual", *r[:-1], r[-1] or r[0]]) for r in held),
        ),
        "zones": ("zone,lda,forecast_mw,peak_mw", "ZB,B,100,100", "ZC,C,100,100"),
        "final_zones": ("zone,forecast_mw,peak_mw", "ZB,100,100", "ZC,100,100"),
        "loads": ("participant,zone,peak_load_mw", "CITY,ZB,100", "CITY,ZC,100"),
    }
    texts = {name: listed(*lines, period=period) for name, lines in usual.items()}
    texts["assessment_intervals"] = intervals and padded(INTERVALS, *intervals)
    texts["performance"] = performance and padded(PERFORMANCE, *performance)
    return pjm(**{name: text for name, text in (texts | tables).items() if text})


def portfolio(*rows, **options):
    return emergency(*rows, **{"zones": None, "final_zones": None, "loads": None} | options)


def assessed(ledger, month=JULY, by="subject", **options):
    """Charges and bonuses. A whole market must close at zero."""
    frame = ledger.settle(month, **options)
    assert options.get("portfolio") or options.get("partial") or frame.amount.sum() == 0
    own = frame[frame.code.isin([CHARGE, BONUS, "undistributed"])]
    return {(row["code"], row[by]): row["amount"] for row in own.to_dict("records")}
