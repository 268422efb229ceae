"""What the name and the unit of a column, a variable or a stream say about it."""

import re
from dataclasses import dataclass
from functools import cached_property

UNITS_S = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0, "days": 86_400.0}
TICK_S = 1 / 1024
"""The unit in which Bluetooth and ANT+ straps send intervals."""

_UNIT_SPELLINGS = {
    "s": "s sec secs second seconds sek sekunden 秒",
    "ms": "ms msec msecs millis millisec millisecond milliseconds 毫秒",
    "µs": "µs μs us usec micros microsec microsecond microseconds",
    "ns": "ns nsec nanos nanosecond nanoseconds",
    "min": "min mins minute minutes minuten",
    "h": "h hr hrs hour hours",
}
TIME_UNITS = {word: unit for unit, words in _UNIT_SPELLINGS.items() for word in words.split()}
_TICKS = re.compile(r"\bs ?/ ?([1-9]\d{2,4})\b|\b1/([1-9]\d{2,4}) ?s")
_TIME_WORD = re.compile(
    r"\b(ts?|time[sr]?|timestamps?|datetime|elapsed|clock|(uhr)?zeit|zeitstempel|temps|tiempo|tempo|tijd|"
    r"tid|czas|время|時間|时间|時刻|시간)\b"
)
_COUNTER = re.compile(r"(sample|frame|row|beat)s?( ?(no|nr|num|number|index|count|#))?|index|idx|n|no|nr|#|")
_MARKER = re.compile(
    r"\b(events?|markers?|marks?|comments?|annotations?|labels?|triggers?|notes?|phase|condition|session|"
    r"stage|task|ereignisse?)\b"
)
_HEART_INTERVAL = re.compile(
    r"\b((r ?r|nn|ibi|ppi|bbi)(i|s|is|ms|data|values?|inter[vw]al\w*)?\d*|inter ?beat|beat to beat|r ?to ?r|"
    r"(heart ?(beat)?|beat|pulse|p ?p|r) ?(period|inter[vw]al)\w*)\b|\brr間|\brr间"
)
_ANY_INTERVAL = re.compile(r"\binter[vw]al\w*")
_OPTICAL = re.compile(r"\b(ppi\w*|p ?p|ppintervals?|pulse|ppg|bvp|systolic)\b")
_BEATS = re.compile(r"\b((heart)?beats?|r ?(peaks?|waves?|times?)|qrs|systolic peaks?)\b")
_WAVE = re.compile(r"e[ck]g|\b(resp(?!on)|rsp|ppg|pleth|bvp)")
_RATE = re.compile(r"\b(hr|bpm|brpm|rpm|rate|heartrate|puls|pulse)\b")
_OTHER = re.compile(
    r"\b(eda|gsr|sc[lr]?|skin|conductance|resistance|electrodermal|hautleit\w+|breath\w*|atem\w*|atmung|"
    r"insp\w*|exp(ir\w+)?|ttot|flow|volume|co2|spo2|temp(erature?)?|pressure|[sd]?bp|acc(el\w*)?|gyro\w*|"
    r"e[emo]g|qtc?|pr|pq|st|pep|ptt|lvet|rt|reaction|response|stride|steps?|resp(?!on)\w*|rsp|"
    r"ambient|battery|speed)\d*\b"
)
_TITLE = re.compile(
    r"\b(study|studie|experiment|project|protocol|test|trial|task|exercise|training|practice|meditation|"
    r"(slow|fast|deep|paced|normal|natural|free|spontaneous|mindful|box|resonance|controlled) breath\w*|"
    r"breathing (session|condition|baseline|group))\b"
)
_SUMMARY = re.compile(r"\b(error|sd|rmssd|sdnn|ratio)\b")
_OTHER_UNIT = re.compile(
    r"[uµμ]S|(?i:[mµμuk]?v|\w*volts?|\w*siemens|k?ohms?|b?[rb]pm|1?/min|hz|mmhg|°?c|%|m?g)"
)


@dataclass(frozen=True)
class Label:
    """A name, empty if there is none, and a unit."""

    name: str = ""
    unit: str = ""

    @cached_property
    def words(self) -> str:
        spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", self.name)
        return " ".join(re.findall(r"[^\W_]+|#", spaced.casefold()))

    @property
    def time_unit_s(self) -> float | None:
        if re.search(r"(?<!\d)1024(?!\d)", f"{self.name} {self.unit}"):
            return TICK_S
        if ticks := _TICKS.search(f"{self.name} {self.unit}"):
            return 1 / int(ticks[1] or ticks[2])
        for word in (self.unit.casefold(), *self.words.split()[::-1]):
            # A column called HR is a heart rate.
            if word in TIME_UNITS and (word != "hr" or self.is_time):
                return UNITS_S[TIME_UNITS[word]]
        return None

    @property
    def is_time(self) -> bool:
        is_unit = self.words in TIME_UNITS and self.words != "hr"
        return is_unit or (bool(_TIME_WORD.search(self.words)) and not self.is_interval)

    @property
    def is_counter(self) -> bool:
        return bool(_COUNTER.fullmatch(self.words))

    @property
    def in_samples(self) -> bool:
        return bool(
            re.search(r"\b(samples?|idx|index|indices|ticks)\b", f"{self.words} {self.unit.casefold()}")
        )

    @property
    def is_marker(self) -> bool:
        return bool(_MARKER.search(self.words))

    @property
    def is_wave(self) -> bool:
        """An ECG, a pulse wave or breathing, and nothing that was computed from one."""
        is_derived = self.is_rate or self.is_beats or _HEART_INTERVAL.search(self.words)
        return bool(_WAVE.search(self.words)) and not is_derived

    @property
    def is_rate(self) -> bool:
        return bool(_RATE.search(self.words))

    @property
    def is_heart_rate(self) -> bool:
        return bool(re.search(r"^(hr|bpm|heart ?rate|pulse rate)\b", self.words))

    @property
    def is_other(self) -> bool:
        """Whether it says that it is something other than heartbeats."""
        is_unit = len(self.name) > 1 and _OTHER_UNIT.fullmatch(self.name)
        if is_unit or _OTHER_UNIT.fullmatch(self.unit) or _SUMMARY.search(self.words):
            return True
        # In `RR slow breathing` the other word only names the session.
        return self.is_wave or (bool(_OTHER.search(self.words)) and not _HEART_INTERVAL.search(self.words))

    @property
    def is_title(self) -> bool:
        """Whether it names an occasion, as `Breathing study` does, and so says nothing of the numbers."""
        is_phrase = " " in self.name.strip() and not self.unit
        return is_phrase and bool(_TITLE.search(self.words)) and not _ANY_INTERVAL.search(self.words)

    @property
    def is_heart_interval(self) -> bool:
        return bool(_HEART_INTERVAL.search(self.words)) and not (self.is_other or _OTHER.search(self.words))

    @property
    def is_interval(self) -> bool:
        """Intervals between heartbeats, or between things that it does not name."""
        is_bare = _ANY_INTERVAL.search(self.words) and not re.search(r"\b(sampl|qrs)", self.words)
        return bool(is_bare or _HEART_INTERVAL.search(self.words)) and not self.is_other

    @property
    def is_beats(self) -> bool:
        return bool(_BEATS.search(self.words))

    @property
    def is_optical(self) -> bool:
        return bool(_OPTICAL.search(self.words))
