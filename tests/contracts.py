"""An import-linter contract that follows `events.markets`, so that a new market needs no line here."""

from importlinter import Contract, ContractCheck, output

from events.markets import MARKETS

PACKAGES = ("events", "projections", "ledger.markets")


def market_of(module):
    homes = ((market, f"{package}.{market}.") for market in MARKETS for package in PACKAGES)
    return next((market for market, home in homes if f"{module}.".startswith(home)), None)


class MarketsApart(Contract):
    def check(self, graph, verbose):
        folders = (f"{package}.{market}" for market in MARKETS for package in PACKAGES)
        faults = [f"{folder} is missing" for folder in folders if folder not in graph.modules]
        # `events` itself gives users every market's models, so importing it would hide which one is meant.
        for module in sorted(graph.modules - {"events"}):
            faults += [
                f"{module} imports {other}"
                for other in sorted(graph.find_modules_directly_imported_by(module))
                if other == "events" or market_of(other) not in (None, market_of(module))
            ]
        return ContractCheck(kept=not faults, metadata={"faults": faults})

    def render_broken_contract(self, check):
        for fault in check.metadata["faults"]:
            output.print_error(fault)
