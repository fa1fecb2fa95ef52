"""A small PJM market of 2025/26, and rows for the rest of its bills."""

from tests.market import table
from tests.rpm import listed, pjm

NOW, JUNE = "2025-26", "2025-06"
CHARGE = "locational_reliability_charge"


def now(header, *lines):
    return listed(header, *lines, period=NOW)


def held(*lines, g1=700):
    header = "id,resource,seller,lda,mw,make_whole_mw,auction,price,season,effective_from,product"
    every = (f"1,G1,GEN,RTO,{g1}", "2,G2,GEN,A,300", *lines)
    return now(header, *(line + "," * (10 - line.count(",")) + "annual" for line in every))


def results(rto="", a=""):
    header = "lda,product,clearing_price,cleared_mw,summer_make_whole"
    return now(header, f"RTO,annual,50,1000,{rto}", f"A,annual,80,300,{a}")


def figures(*lines):
    return now("zone,name,value", *lines)


# 1,000 MW clear, at $50 and in A at $80. OUT bears 60% of them. In IN, CITY has three quarters of the load.
MARKET = {
    "ldas": now("lda,parent", "RTO,", "A,RTO"),
    "parameters": now("fpr", "1.25"),
    "results": results(),
    "commitments": held(),
    "zones": now("zone,lda,forecast_mw,peak_mw", "OUT,RTO,600,500", "IN,A,400,320"),
    "final_zones": now("zone,forecast_mw,peak_mw", "OUT,600,500", "IN,400,320"),
    "rights": now("id,participant,lda,kind,mw", "1,WIRE,A,incremental_ctr,20"),
    "loads": now("participant,zone,peak_load_mw", "FARM,OUT,500", "CITY,IN,240", "TOWN,IN,80"),
}
PUBLISHED = ("IN,final_scaling_factor,1", "IN,final_price,80", "IN,final_ctr_credit_rate,6")


def market(**tables):
    return pjm(**MARKET | tables)


def deals(*lines):
    return table("id,resource,seller,buyer,mw,first_day,last_day,auction,price", *lines)


def exports(line):
    return now("id,participant,source_zone,interface_zone,reserved_mw,cetl_share,imported_mw", line)


def prd(*lines):
    return now("participant,zone,base_mw,third_mw,effective_from", *lines)


EVERYTHING = {
    "results": results(365),
    "commitments": held(
        "3,G3,NEW,A,100,10,first,30",
        "4,G1,GEN,RTO,-50,,first,20",
        "5,S,SUN,A,50,,,57.3,summer",
        "6,W,WIND,RTO,50,,,,winter",
        g1=650,
    ),
    "auction_transactions": deals("1,G2,GEN,BANK,20,2025-06-01,2025-06-30,,"),
    "exports": exports("X,SHIP,OUT,IN,100,0.5,"),
    "prd": prd("FLEX,IN,40,,"),
    "rebates": now("resource,election,daily_rebate", "G2,pay,1000"),
}
