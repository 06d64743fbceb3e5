"""Which episode of steady behaviour a month belongs to."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from solvers.drift.donation_peak import arrived_lbs, is_peak, is_piling_up, is_swamped
from solvers.drift.evidence import Elicitation, Evidence, Past
from solvers.drift.noise import BankNoise
from solvers.drift.shift import Baseline
from solvers.drift.thresholds import Rule
from solvers.drift.tilt import SPANS, Tilt

TILT_MONTHS = 3
"""The tilt on record is that of so many months, unless a turn was found over others."""
AFTER_A_TURN = 0.4
"""Further standard errors asked of the next turn. The baseline then rests on months that stood out."""


@dataclass(frozen=True)
class Memory:
    """An episode so far. Months are positions in the history."""

    start: int
    noise: BankNoise
    arrivals: list[float]
    """The pounds that came in during the latest months, whatever their episode."""
    since_peak: int | None = None
    """Months since the latest donation peak."""
    baseline: list[int] = field(default_factory=list)
    recent: list[int] = field(default_factory=list)
    """The latest months, which may yet confirm a change."""
    latest: list[list[float]] = field(default_factory=list)
    """The `region_measures` of the latest months."""
    doubts: int = 0
    """Months running in which the evidence was against the episode's region."""
    interrupts: int | None = None
    """The last month of the episode that this one broke off."""
    weights_doubts: int = 0
    """Months running in which the set was against the weights' region."""
    least_saving: float = 0.0
    """The saving that turns toward near counties have proven to be a choice."""
    last_turn: list[float] | None = None
    """The month in which the latest turn was found, whatever its episode, and its tilt."""

    @classmethod
    def of(cls, month: Elicitation) -> "Memory":
        return cls(**{**month.memory, "noise": BankNoise(**month.memory["noise"])})

    def turn_since(self, month: int) -> float:
        """The tilt of the latest turn, if it was found in this month or later; else 0."""
        found, size = self.last_turn or (month, 0.0)
        return size if found >= month else 0.0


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
    tilt: Tilt | None = None
    changed: tuple[int, ...] = ()
    """The months that show the change with which the episode starts."""
    usual: tuple[int, ...] = ()
    """The months that they were compared with."""
    turned: bool = False
    """The change is a turn toward near or far counties."""

    @property
    def turn(self) -> float:
        """The tilt of that turn, which is below 0 toward near counties; 0 if there is none."""
        return self.tilt.size if self.turned and self.tilt else 0.0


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

    @property
    def last(self) -> Elicitation | None:
        """What was concluded of the month before; None in the first."""
        return self.past(self.today - 1).elicitation if self.today else None

    def evidence(self, months: Sequence[int]) -> list[Evidence]:
        return [self.now if month == self.today else self.past(month).evidence for month in months]

    def lately(self, months: int, first: int = 0) -> list[Evidence]:
        """The latest so many months, the one in hand included, and none before `first`."""
        return self.evidence(range(max(self.today + 1 - months, first), self.today + 1))

    def baseline(self, memory: Memory, before: int | None = None, basis: str | None = None) -> Baseline:
        """An episode's usual months. Its `basis` is the stored one unless told."""
        months = [month for month in memory.baseline if before is None or month < before]
        basis = basis or self.past(min(memory.start, self.today - 1)).elicitation.basis
        return Baseline(self.evidence(months), memory.noise, self.rule, by_plan=basis == "plan")


def region_measures(month: Evidence) -> list[float]:
    """What a habit's region is read from: needless inequity, the stock's swing, and the share shipped."""
    return [
        month.observed.equity - month.policy_map.least_inequity,
        month.swing_share,
        month.share_of_possible,
    ]


def course(timeline: Timeline) -> Course:
    """Place the month in an episode, and add it to that episode's memory."""
    rule, today = timeline.rule, timeline.today
    noise = BankNoise.of(timeline.lately(rule.noise_months + 1), rule)
    chosen = _choose(timeline) if today else Course(1, Memory(0, noise, []))
    if chosen.swamped:
        return chosen
    # A turn's own months begin the new baseline, so that a turn back is seen at once.
    added = list(chosen.changed) if chosen.turned else [today]
    latest = [*chosen.memory.latest, *map(region_measures, timeline.evidence(added))]
    memory = replace(
        chosen.memory,
        noise=noise,
        baseline=[*chosen.memory.baseline, *added][: rule.baseline_months],
        recent=[*chosen.memory.recent, *added][-max(rule.confirm_months, *SPANS) :],
        latest=latest[-rule.baseline_months :],
        last_turn=[today, chosen.turn] if chosen.turned else chosen.memory.last_turn,
    )
    return replace(chosen, memory=memory)


def _choose(timeline: Timeline) -> Course:
    """Does the month go back to an interrupted episode, break with the current one, or continue it?"""
    rule, today, now = timeline.rule, timeline.today, timeline.now
    last = timeline.past(today - 1).elicitation
    memory = _with_arrivals(Memory.of(last), timeline)
    usual = timeline.baseline(memory)
    carried = replace(memory, start=today, interrupts=None, doubts=0, weights_doubts=0, recent=[])
    emptied = replace(carried, baseline=[], latest=[])

    if now.shipments_only != timeline.past(today - 1).evidence.shipments_only:
        return Course(last.episode + 1, replace(emptied, since_peak=None))

    if memory.interrupts is not None and today - memory.start <= rule.return_months:
        earlier = timeline.past(memory.interrupts).elicitation
        old = Memory.of(earlier)
        if timeline.baseline(old).is_nearer(now, than=usual):
            resumed = replace(
                carried,
                baseline=old.baseline,
                latest=old.latest,
                least_saving=old.least_saving,
                last_turn=old.last_turn,
            )
            return Course(last.episode + 1, resumed, continues=earlier)

    latest = [*memory.recent, today]
    before = {span: timeline.baseline(memory, latest[-span]) for span in range(1, len(latest) + 1)}
    tilts = {span: before[span].tilt(timeline.evidence(latest[-span:])) for span in SPANS if span in before}
    on_record = tilts.get(TILT_MONTHS) or tilts.get(min(SPANS))
    further = AFTER_A_TURN if memory.turn_since(today - rule.baseline_months) else 0.0

    def fresh(span: int, tilt: Tilt | None, surge: bool = False) -> Course:
        first, turned = latest[-span], tilt is not None and tilt.is_a_turn(rule, further)
        # A month that was excused already showed the change, so it is no "before".
        back = today - max((month for month in memory.recent if month < first), default=first - 1)
        # A turn that has lasted is no interruption: only a turn back ends it.
        started = replace(emptied, interrupts=None if turned and span > 1 else first - 1)
        months = tuple(latest[-span:]), tuple(month for month in memory.baseline if month < first)
        shown = tilt if turned else on_record
        return Course(last.episode + 1, started, None, back, False, surge, shown, *months, turned)

    if turns := [tilt for tilt in tilts.values() if tilt and tilt.is_a_turn(rule, further)]:
        clearest = max(turns, key=lambda tilt: tilt.score)
        return fresh(clearest.months, clearest)
    surge = usual.has_surge(now)
    odd = surge or usual.is_left_by([now])
    # An odd month like one that the bank has had before is among its swings, unless the next is like it too.
    familiar = odd and usual.has_passed_before(
        now, timeline.lately(rule.noise_months + 1, memory.baseline[0])[:-1]
    )
    if surge and not familiar:
        return fresh(1, usual.tilt([now]), surge=True)
    for span in range(1 if odd and not familiar else 2, min(rule.confirm_months, len(latest)) + 1):
        months = timeline.evidence(latest[-span:])
        if before[span].months and before[span].is_left_by(months):
            if _is_excused(memory, before[span], timeline):
                return Course(last.episode, memory, continues=last, swamped=True, tilt=on_record)
            return fresh(span, before[span].tilt(months))
    return Course(last.episode, memory, continues=last, tilt=on_record)


def _is_excused(memory: Memory, usual: Baseline, timeline: Timeline) -> bool:
    """Whether a donation peak that is not yet a pile explains the month."""
    rule, now = timeline.rule, timeline.now
    in_peak = memory.since_peak is not None and memory.since_peak < rule.peak_months
    piles = now.working_lbs > 0 and is_piling_up(memory.arrivals, usual.months, rule)
    return in_peak and not piles and is_swamped(usual.months, now, rule)


def _with_arrivals(memory: Memory, timeline: Timeline) -> Memory:
    before = timeline.past(timeline.today - 1).evidence
    arrived = arrived_lbs(before, timeline.now)
    # Until a month's arrivals are known, take them to match what went out.
    usual = memory.arrivals or [before.supply_lbs * before.shipped_share]
    since = None if memory.since_peak is None else memory.since_peak + 1
    if is_peak(usual, arrived, timeline.rule):
        since = 0
    return replace(memory, arrivals=[*usual, arrived][-timeline.rule.baseline_months :], since_peak=since)
