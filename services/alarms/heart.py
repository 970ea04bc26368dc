"""Every condition that comes from the ECG, with the pulse as a second opinion."""

from collections.abc import Collection, Container

from bus.messages import Beat, Board, EcgStatus, Message, Rhythm
from bus.settings import AlarmSettings
from services.alarms.annunciator import Cause
from services.alarms.doubt import NO_BEATS, Doubt
from services.alarms.pulses import PulseTrain
from services.alarms.rate_rules import RateRules
from services.alarms.rhythms import Rhythms
from services.alarms.standstill import Standstill
from services.alarms.strangers import Strangers
from services.alarms.unproven import Unproven

STALE_S = 3.0  # the rate is blanked once the ECG has gone unread for this long
NOISY_S = 4.0  # of noise before it is announced: a cough or a turn in bed is shorter
CALM_S = 2.0  # without noise before the ECG is trusted again
EXPLAINS_STRANGERS = {"asystole", "vfib", "lead_off", "ecg_noisy"}


class Heart:
    def __init__(self, limits: AlarmSettings, start_s: float, trains: list[PulseTrain]) -> None:
        self.standstill = Standstill(limits, start_s)
        self._rates = RateRules(limits)
        self._rhythms = Rhythms(start_s)
        self._doubt = Doubt(limits, trains)
        self._strangers = Strangers(limits, start_s)
        self._unproven = Unproven(start_s)
        self._read_at = start_s
        self._well_until = 0.0  # with no news, nothing can hold before this
        self._state = ""  # of the ECG, as last reported
        self._distrust: tuple[float, Cause] | None = None  # the last `ecg_noisy` that noise did not raise
        self._noise_from = self._noise_until = -CALM_S

    def set_limits(self, limits: AlarmSettings) -> None:
        for rules in (self.standstill, self._rates, self._doubt, self._strangers):
            rules.set_limits(limits)
        self._well_until = 0.0

    def resume(self, board: Board, now: float) -> None:
        self.standstill.resume(board, now)
        self._well_until = 0.0

    def hear(self, message: Message) -> None:
        if isinstance(message, EcgStatus) and message.state == self._state == "ok":
            return
        self._well_until = 0.0
        self.standstill.hear(message)
        if isinstance(message, Beat):
            self._rates.on_beat(message)
            self._rhythms.on_beat(message)
            self._strangers.on_beat(message)
            self._unproven.on_beat(message)
        elif isinstance(message, Rhythm):
            self._rhythms.on_rhythm(message)
        elif isinstance(message, EcgStatus):
            self._unproven.on_status(message)
            self._state = message.state
            if self._state == "noisy" and message.t_emit - self._noise_until > CALM_S:
                self._noise_from = self._noise_until = message.t_emit

    def rate(self, active: Container[str]) -> int | None:
        return 0 if "asystole" in active and not self.standstill.quiet.blind else self._rates.rate

    @property
    def _in_question(self) -> bool:
        return self._strangers.about or self._unproven.about

    def stays_well(self, now: float) -> bool:
        """Pass this tick without reading the rules, if none of them can hold."""
        if now >= self._well_until:
            return False
        self._read_at = now
        return True

    def holding(self, now: float, active: Collection[str]) -> dict[str, Cause]:
        if self.stays_well(now):
            return {}
        standstill = self.standstill
        if standstill.quiet.blind:
            self._rhythms.on_blind(now)
            self._strangers.excuse(now)
        else:
            self._read_at = now
        if self._state == "noisy":
            self._noise_until = now
        holding = standstill.holding(now, active) | self._rhythms.holding(now, active)
        fibrillating = "vfib" in active
        if fibrillating:
            self._strangers.excuse(now)
        if fibrillating or standstill.arrested or now - self._read_at >= STALE_S:
            self._rates.forget()
        if fibrillating and "vtach" not in active:  # its waves come and go as beats, and would chatter
            holding.pop("vtach", None)
        if fibrillating or "vfib" in holding:  # which is neither a standstill nor a rate
            holding = {name: cause for name, cause in holding.items() if name not in NO_BEATS}
        elif not (standstill.quiet.blind and "lead_off" in active):
            holding |= self._rates.holding(now, standstill.quiet.seconds(now), standstill.arrested, active)
        noisy = now - self._noise_until < CALM_S
        if (
            noisy
            and not fibrillating
            and ("ecg_noisy" in active or self._noise_until - self._noise_from >= NOISY_S)
        ):
            holding["ecg_noisy"] = Cause(self._noise_from)
        if holding:
            holding = self._doubt.sift(
                holding,
                now,
                active,
                ecg_rate=max(self._rates.rate or 0, self._rhythms.vt_rate if "vtach" in holding else 0),
                noisy=noisy,
                maybe_vfib=self._rhythms.suspects_vfib(now),
            )
        elif not (noisy or self._rates.slowing or self._in_question or "ecg_noisy" in active):
            self._well_until = standstill.well_until(now)
        if self._in_question and (cause := self._hidden(holding, now)):
            holding["ecg_noisy"] = cause
        if "ecg_noisy" in holding and not noisy:
            self._distrust = now, holding["ecg_noisy"]
        elif self._distrust and now - self._distrust[0] < CALM_S:  # doubt comes and goes with each beat
            holding.setdefault("ecg_noisy", self._distrust[1])
        return holding

    def _hidden(self, holding: Collection[str], now: float) -> Cause | None:
        """Why the beats that are counted could be hiding a condition that no alarm yet speaks of."""
        if not EXPLAINS_STRANGERS.isdisjoint(holding):
            return None
        cause = self._strangers.hiding_arrest(now) or self._unproven.cause(now)
        return cause or (None if "hr_low" in holding else self._strangers.hiding_slowness(now))
