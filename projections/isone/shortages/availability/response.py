"""Available MW of a Demand Response Capacity Resource, from its components' hours (III.13.7.1.5.10)."""

from datetime import timedelta
from functools import cached_property

from events.calendar import ONE_HOUR, Hour
from events.isone import ResponseComponent, ResponseStatus
from projections.core.facts import Entry
from projections.core.missing import both, each, lacking
from projections.core.money import ZERO
from projections.core.run import Run
from projections.core.series import HourEntry
from projections.core.terms import NOTHING, Node, Quantity, Term, greatest, least, stated, total
from projections.core.units import MINUTES_PER_HOUR
from projections.isone.demand.factors import uplift
from projections.isone.shortages.availability.curtailments import curtailed_mw
from projections.isone.shortages.availability.readings import Reading, planned_outage, planned_outage_off_peak
from projections.isone.shortages.events import ShortageEvent
from projections.isone.shortages.stretches import minutes_in
from projections.isone.supply.suppliers import Supplier

_SECTION = "III.13.7.1.5.10.1"


class _Component:
    """One Demand Response Resource in one hour. A column is asked for only when its case reads it."""

    def __init__(
        self, run: Run, entry: Entry[ResponseComponent], row: HourEntry, event: ShortageEvent
    ) -> None:
        self._run, self._entry, self._row, self._event = run, entry, row, event
        self._status = row.premise("status", "Status")
        self._is_dispatched = self._status.value in ("following", "not_following")
        self._audited_mw = entry.number("audited_mw", "Audited Demand Reduction", entry.fact.id)
        self._net_supply_mw = row.number("net_supply_mw", "Net Supply")
        self._net_supply_limit_mw = row.number("net_supply_limit_mw", "Net Supply Limit")

    def _name(self, term: Term, name: str, section: str, *given: Node) -> Quantity:
        return term.named(name, "MW", section, self._row.about, given=given)

    @cached_property
    def _baseline_mw(self) -> Quantity:
        return self._row.needed("baseline_mw", "Adjusted Demand Response Baseline")

    @cached_property
    def _emergency_output_mw(self) -> Quantity:
        """The output of an emergency generator at the same delivery point, where it exceeds the baseline."""
        output_mw = self._row.number("emergency_output_mw", "Emergency generator's output")
        return output_mw if output_mw.sign and (output_mw - self._baseline_mw).sign > 0 else NOTHING

    def _supplies_net(self) -> bool:
        """Whether such a generator's output also yields Net Supply."""
        return (
            self._emergency_output_mw is not NOTHING
            and self._row.needed("net_supply_mw", "Net Supply").sign > 0
        )

    @cached_property
    def _reduction_mw(self) -> Quantity:
        mw = self._row.needed("reduction_mw", "Real-Time Demand Reduction Obligation")
        if not self._supplies_net():
            return mw
        net_mw = greatest(0, mw - self._emergency_output_mw)
        return self._name(net_mw, "Reduction net of the generator", _SECTION, self._net_supply_mw)

    @cached_property
    def _maximum_mw(self) -> Quantity:
        return self._row.needed("maximum_mw", "Maximum Reduction")

    @cached_property
    def _net_maximum_mw(self) -> Term:
        if self._emergency_output_mw is NOTHING:
            return self._maximum_mw
        return greatest(0, self._maximum_mw - (self._emergency_output_mw - self._baseline_mw))

    @cached_property
    def _load_mw(self) -> Quantity:
        return self._row.needed("actual_load_mw", "Actual Load")

    @cached_property
    def _times(self) -> tuple[Quantity, Quantity]:
        return both(
            lambda: self._row.needed("offered_minutes", "Offered Full Reduction Time"),
            lambda: self._row.needed("audited_minutes", "Audited Full Reduction Time"),
        )

    @cached_property
    def _hourly_audited_mw(self) -> Quantity:
        offered, audited = self._times
        name, section = "Adjusted Audited Demand Reduction", f"{_SECTION}.1"
        if offered.value == audited.value:
            adjusted_mw = self._name(self._audited_mw, name, f"{section}(a)", offered, audited)
        else:
            ratio, case = (
                (audited / offered, "b") if offered.value > audited.value else (offered / audited, "c")
            )
            maximum_mw = self._net_maximum_mw if self._supplies_net() else self._maximum_mw
            adjusted_mw = self._name(ratio * least(self._audited_mw, maximum_mw), name, f"{section}({case})")
        share = self._row.number("adjusted_share", "Share of the time at the adjusted value")
        weighted = adjusted_mw if share is NOTHING else adjusted_mw * share + self._audited_mw * (1 - share)
        return self._name(weighted, f"Hourly {name}", f"{_SECTION}.2")

    def _dispatched(self) -> tuple[str, Term, list[Node]]:
        dispatch_mw = self._row.needed("dispatch_mw", "Desired Dispatch Point")
        if self._status.value == "not_following":
            if self._reduction_mw.value <= dispatch_mw.value:
                return "c", self._reduction_mw, [dispatch_mw]
            return "d", least(self._reduction_mw, self._hourly_audited_mw), [dispatch_mw]
        minimum_mw = self._row.needed("minimum_mw", "Minimum Reduction")
        grounds: list[Node] = [dispatch_mw, minimum_mw, self._maximum_mw]
        if minimum_mw.value <= dispatch_mw.value < self._maximum_mw.value:
            ceiling = least(
                self._baseline_mw + self._net_supply_limit_mw, self._hourly_audited_mw, self._maximum_mw
            )
            return "a", greatest(self._reduction_mw, ceiling), grounds
        return "b", self._reduction_mw + self._net_supply_mw, grounds

    def _idle(self) -> tuple[str, Term, list[Node]]:
        day, slowest = self._row.hour.day, greatest(*self._times)
        fast, slow = (self._run.number(f"response.{key}", day) for key in ("fast_minutes", "slow_hours"))
        grounds: list[Node] = [*self._times, fast, slow]
        if (slowest - slow * MINUTES_PER_HOUR).sign > 0:
            return "g", stated(ZERO, "0, since it takes too long to reduce"), grounds
        is_fast = slowest.value <= fast.value
        if not is_fast and self._event.length_minutes.value <= slowest.value:
            return (
                "f",
                stated(ZERO, "0, since the {} is within its reduction time", self._event.length_minutes),
                grounds,
            )
        audited_mw = (
            self._hourly_audited_mw if is_fast else self._hourly_audited_mw * self._share_in_time(slowest)
        )
        return (
            "e" if is_fast else "f",
            least(self._maximum_mw, self._load_mw + self._net_supply_limit_mw, audited_mw),
            grounds,
        )

    def _share_in_time(self, slowest: Term) -> Quantity:
        """Reading: the part of the event's minutes in the hour that come after the reduction time has run."""
        hour = self._row.hour
        by_hour_end = (min(span.end, hour.start + ONE_HOUR) - span.start for span in self._event.spans)
        elapsed = minutes_in(sum((length for length in by_hour_end if length > timedelta()), timedelta()))
        so_far = stated(elapsed, "the part of the {} run by the hour's end", self._event.length_minutes)
        so_far = so_far.named("Minutes of the event so far", "minutes", f"{_SECTION}(f)", str(hour))
        share = least(1, greatest(0, so_far - slowest) / self._event.minutes_by_hour[hour])
        return share.named("Share of the hour in time", "", f"{_SECTION}(f)", self._row.about)

    def available_mw(self, factor: Term) -> Quantity:
        """With avoided losses on all but its Net Supply."""
        case, mw, grounds = "g", stated(ZERO, "0, since it is unavailable"), list[Node]()
        if self._status.value != "unavailable":
            case, mw, grounds = self._dispatched() if self._is_dispatched else self._idle()
        mw = self._name(mw, "Available reduction", f"{_SECTION}({case})", self._status, *grounds)
        supply: Term = NOTHING
        if mw.sign and self._is_dispatched and self._net_supply_mw.sign:
            supply = least(mw, self._net_supply_mw)
        elif mw.sign and not self._is_dispatched and self._net_supply_limit_mw.sign:
            supply = greatest(0, mw - self._load_mw)
        supply = self._name(supply, "Net Supply portion", "III.13.7.1.5.10")
        return self._name((mw - supply) * factor + supply, "Component's available MW", "III.13.7.1.5.10")

    def adjustment_mw(self, factor: Term) -> Quantity:
        run, row, section = self._run, self._row, "III.13.7.1.5.10.2"
        outage_mw = planned_outage(row)
        if outage_mw is not NOTHING:
            largest_mw = self._entry.needed("largest_asset_mw", "Largest asset", self._entry.fact.id)
            large_mw = run.number("response.large_asset_mw", row.hour.day)
            exempt_mw = outage_mw if largest_mw.value >= large_mw.value else planned_outage_off_peak(run, row)
            outage_mw = self._name(exempt_mw, "Planned outage adjustment", section, largest_mw, large_mw)
        claimed_mw = outage_mw + curtailed_mw(run, self._entry.fact.id, row.hour)
        if claimed_mw.sign:
            if self._is_dispatched:
                # Here the generator counts with or without Net Supply.
                unoffered_mw = self._audited_mw - greatest(self._net_maximum_mw, self._reduction_mw)
                limit, case = least(self._baseline_mw, unoffered_mw), "i"
            else:
                limit, case = (
                    least(self._load_mw + self._net_supply_limit_mw, self._audited_mw - self._maximum_mw),
                    "ii",
                )
            claimed_mw = least(
                claimed_mw, self._name(greatest(0, limit), "Limit of adjustments", f"{section}(b)({case})")
            )
        return self._name(claimed_mw * factor, "Component's adjustment", section)


def response_reading(run: Run, resource: Supplier, hour: Hour, event: ShortageEvent) -> Reading | None:
    """None where the resource has no components."""

    def component(entry: Entry[ResponseComponent]) -> tuple[Quantity, Quantity]:
        row = run.facts.hour(ResponseStatus, entry.fact.id, hour)
        if row is None:
            raise lacking(f"response_status: supply the status of {entry.fact.id} for", hour)
        part, factor = _Component(run, entry, row, event), uplift(run, resource)
        return both(lambda: part.available_mw(factor), lambda: part.adjustment_mw(factor))

    entries = [
        e for e in run.facts.during(ResponseComponent, resource.month) if e.fact.resource == resource.resource
    ]
    if not entries:
        return None
    parts, qualified_mw = both(
        lambda: each(component, entries),
        lambda: resource.entry.needed("qualified_capacity_mw", "Qualified Capacity", resource.resource),
    )
    about = f"{resource.resource}, {hour}"
    return Reading(
        least(total(mw for mw, _ in parts), qualified_mw).named("Available MW", "MW", _SECTION, about),
        total(mw for _, mw in parts).named("Exempt MW", "MW", "III.13.7.1.5.10.2", about),
    )
