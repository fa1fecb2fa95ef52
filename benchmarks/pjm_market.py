"""A made-up PJM auction of 1,500 resources in six LDAs, with caps and minimum blocks."""

from decimal import Decimal
from random import Random

import events
from events.base import Fact

YEAR = {"period": "2014-15"}
# Each LDA's parent, and the hundredths of its offers that its demand curve starts at.
LDAS = {"RTO": (None, 80), "A": ("RTO", 86), "B": ("A", 92), "C": ("RTO", 70), "D": ("A", 80), "E": ("B", 95)}


def auction(seed: int) -> list[Fact]:
    draw, facts, offered = Random(seed), list[Fact](), dict.fromkeys(LDAS, 0)
    for number in range(1500):
        name, lda, is_demand = f"R{number}", draw.choice(list(LDAS)), draw.random() < 0.15
        cap = Decimal(draw.randrange(25_000)) / 100
        facts.append(
            events.PjmResource(
                **YEAR, resource=name, kind="demand" if is_demand else "existing", agreed_cap=cap
            )
        )
        terms = {"resource": name, "seller": f"S{int(draw.expovariate(0.1))}", "lda": lda}
        terms["product"] = draw.choice(["limited", "extended_summer"]) if is_demand else "annual"
        for segment in "12":
            mw = draw.randint(1, 20 if is_demand else 120)
            price = 0 if draw.random() < 0.6 else cap + Decimal(draw.randrange(-2000, 6000)) / 100
            least = mw if draw.random() < 0.3 else None
            facts.append(
                events.PjmOffer(
                    **YEAR, **terms, segment=segment, min_mw=least, max_mw=mw, price=max(price, 0)
                )
            )
            area = lda
            while area:
                offered[area] += mw
                area = LDAS[area][0]
    for lda, (parent, share) in LDAS.items():
        limit = 3000 if parent else 0
        facts.append(events.PjmLda(**YEAR, lda=lda, parent=parent, import_limit_mw=limit))
        for point, (scale, price) in enumerate(((100, 400), (103, 200), (107, 40))):
            mw = offered[lda] * share * scale // 10_000 + limit
            facts.append(events.PjmDemandPoint(**YEAR, lda=lda, point=str(point), mw=mw, price=price))
    return [*facts, events.PjmRequirement(**YEAR, lda="RTO", product="annual", mw=offered["RTO"] * 82 // 100)]
