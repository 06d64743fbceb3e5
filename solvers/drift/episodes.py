"""Which episode of steady behaviour a month belongs to."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from solvers.drift.donation_peak import arrived_lbs, is_peak, is_piling_up, is_swamped
from solvers.drift.evidence import Elicitation, Evidence, Past
from solvers.drift.noise import Noise
from solvers.drift.shift import Baseline
from solvers.drift.thresholds import Rule


@dataclass(frozen=True)
class Memory:
    """An episode so far. Months are positions in the history."""

    start: int
    noise: Noise
    arrivals: list[float]
    """The pounds that came in during the latest months, whatever their episode."""
    since_peak: int | None = None
    """Months since the latest donation peak."""
    baseline: list[int] = field(default_factory=list)
    recent: list[int] = field(default_factory=list)
    """The latest months, which may yet confirm a change."""
    latest: list[list[float]] = field(default_factory=list)
    """The `standing` of the latest months."""
    doubts: int = 0
    """Months running in which the evidence was against the episode's region."""
    interrupts: int | None = None
    """The last month of the episode that this one broke off."""

    @classmethod
    def of(cls, month: Elicitation) -> "Memory":
        return cls(**{**month.memory, "noise": Noise(**month.memory["noise"])})


@dataclass(frozen=True)
class Course:
    """The episode that a month belongs to, before the month narrows its set."""

    episode: int
    memory: Memory
    continues: Elicitation | None = None
    """The month whose set and region carry on; none for a fresh start."""
    compared_with: int = 1
    swamped: bool = False
    """A donation peak held the share shipped down, so the month says nothing about priorities."""
    surge: bool = False
    """Some counties got far more than usual."""


class Timeline:
    """The earlier months, each read at most once, and the month in hand after them."""

    def __init__(self, history: Sequence[Past], now: Evidence, rule: Rule) -> None:
        self.today, self.now, self.rule = len(history), now, rule
        self._history = history
        self._read: dict[int, Past] = {}

    def past(self, month: int) -> Past:
        if month not in self._read:
            past = self._read[month] = self._history[month]
            if len(past.evidence.policy_map.weights) != len(self.now.policy_map.weights):
                raise ValueError("The grid's step has changed: conclude every month again, from the first.")
        return self._read[month]

    def evidence(self, months: Sequence[int]) -> list[Evidence]:
        return [self.now if month == self.today else self.past(month).evidence for month in months]

    def baseline(self, memory: Memory, before: int | None = None) -> Baseline:
        months = [month for month in memory.baseline if before is None or month < before]
        return Baseline(self.evidence(months), memory.noise, self.rule)


def standing(month: Evidence) -> list[float]:
    """What a habit's region is read from: needless inequity, the stock's swing, and the share shipped."""
    return [
        month.observed.equity - month.policy_map.least_inequity,
        month.swing_share,
        month.share_of_possible,
    ]


def course(timeline: Timeline) -> Course:
    """Place the month in an episode, and add it to that episode's memory."""
    rule, today = timeline.rule, timeline.today
    chosen = _choose(timeline) if today else Course(1, Memory(0, Noise.assumed(rule), []))
    if chosen.swamped:
        return chosen
    memory = replace(
        chosen.memory,
        baseline=[*chosen.memory.baseline, today][: rule.baseline_months],
        recent=[*chosen.memory.recent, today][-rule.confirm_months :],
        latest=[*chosen.memory.latest, standing(timeline.now)][-rule.baseline_months :],
    )
    return replace(chosen, memory=memory)


def _choose(timeline: Timeline) -> Course:
    """Does the month go back to an interrupted episode, break with the current one, or continue it?"""
    rule, today, now = timeline.rule, timeline.today, timeline.now
    last = timeline.past(today - 1).elicitation
    memory = _with_arrivals(Memory.of(last), timeline)
    usual = timeline.baseline(memory)
    carried = replace(memory, start=today, interrupts=None, doubts=0, recent=[])

    if now.shipments_only != timeline.past(today - 1).evidence.shipments_only:
        return Course(last.episode + 1, replace(carried, baseline=[], latest=[], since_peak=None))

    if memory.interrupts is not None and today - memory.start <= rule.return_months:
        earlier = timeline.past(memory.interrupts).elicitation
        old = Memory.of(earlier)
        if timeline.baseline(old).is_nearer(now, than=usual):
            resumed = replace(carried, baseline=old.baseline, latest=old.latest)
            return Course(last.episode + 1, resumed, continues=earlier)

    learnt = memory.noise.after(timeline.past(memory.recent[-1]).evidence, now, rule)

    def fresh(first: int) -> Course:
        started = replace(carried, noise=learnt, baseline=[], latest=[], interrupts=first - 1)
        # A month that was excused already showed the change, so it is no "before".
        before = max((month for month in memory.recent if month < first), default=first - 1)
        return Course(last.episode + 1, started, compared_with=today - before)

    if usual.has_surge(now):
        return replace(fresh(today), surge=True)
    for span in range(1, min(rule.confirm_months, len(memory.recent) + 1) + 1):
        months = [*memory.recent, today][-span:]
        earlier_months = usual if span == 1 else timeline.baseline(memory, before=months[0])
        if earlier_months.months and earlier_months.is_left_by(timeline.evidence(months)):
            in_peak = memory.since_peak is not None and memory.since_peak < rule.peak_months
            piles = now.working_lbs > 0 and is_piling_up(memory.arrivals, earlier_months.months, rule)
            if in_peak and not piles and is_swamped(earlier_months.months, now, rule):
                return Course(last.episode, memory, continues=last, swamped=True)
            return fresh(months[0])
    return Course(last.episode, replace(memory, noise=learnt), continues=last)


def _with_arrivals(memory: Memory, timeline: Timeline) -> Memory:
    before = timeline.past(timeline.today - 1).evidence
    arrived = arrived_lbs(before, timeline.now)
    # Until a month's arrivals are known, take them to match what went out.
    usual = memory.arrivals or [before.supply_lbs * before.shipped_share]
    since = None if memory.since_peak is None else memory.since_peak + 1
    if is_peak(usual, arrived, timeline.rule):
        since = 0
    return replace(memory, arrivals=[*usual, arrived][-timeline.rule.baseline_months :], since_peak=since)
