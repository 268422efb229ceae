"""Picks each sensor's channel among those of a block."""

import re
import unicodedata
from collections.abc import Callable

from analysis.sensors import CHANNEL_SENSORS
from study.errors import StudyError, offer_nearest
from study.readers.recordings.contents import Block, Channel

_NAMES = {key: re.compile(sensor.names) for key, sensor in CHANNEL_SENSORS.items()}
NO_HRV_FROM_RATES = "A heart rate is an average, and gives no HRV. Export the RR intervals or the ECG."
_DERIVED = re.compile(
    r"\b(rate|hr|bpm|brpm|rpm|rr|r r|ibi|nn|hrv|rsa|intervals?|period|freq\w*|amplitude|peaks?|onsets?|"
    r"offsets?|troughs?|quality|phase|markers?|events?|trigger|status|rvt|st|lead ?off|\w+(rate|frequenz))\b"
)
"""Words of a channel that was computed from a signal, or that only reports on it."""
_RATE_UNIT = re.compile(r"bpm|brpm|rpm|cpm|ms|hz|.*(/ ?|per )min\w*|min ?\^?[-−]1")
_OTHER_SIGNALS = {
    "skin conductance": r"\b(eda|gsr|sc[rl]?|electrodermal|conductance|\w*siemens|\w*mho)\b",
    "another organ's signal": r"\b(eeg|emg|eog|egg)\b",
    "movement": r"\b(acc\w*|gyro\w*)\b",
    "temperature": r"\btemp\w*\b",
    "blood pressure or oxygen": r"\b(blood(?! volume)|abp|nibp|spo|sao|saturation)\b",
    "ambient light": r"\bambient\b",
}
"""What we do not analyse, by the words that name it."""
_CONDUCTANCE_UNIT = re.compile(r"[µμun]S|(micro|[µμu]) ?([Ss]iemens|[Mm]ho)")
_NO_PULSE_WAVE = re.compile(r"\b(sync\w*|ttl|stim\w*|scanner|pressure|transit|output|width|count)\b")
_ECG = _NAMES["ecg"]
_LEAD = re.compile(r"(?:lead |ml |d |m )?(i{1,3}|av[rlf]|v(?: [1-6])?|mcl(?: [1-6])?|c[mcs] 5)")
_LEAD_SPELLINGS = {"mlii": "ii", "mli": "i", "mliii": "iii", "dii": "ii", "mv 1": "v 1", "mv 2": "v 2"}
_LEAD_SPELLINGS |= {"lead 1": "i", "lead 2": "ii", "lead 3": "iii", "ml 2": "ii", "ml 5": "v 5"}
_LIMB_PAIRS = {"ll ra": "ii", "la ra": "i", "ll la": "iii"}
_LEADS_BY_R_WAVE = ("ii", "", "v 5", "cm 5", "v 4", "i", "v 6", "avf", "iii", "v 3", "v", "v 2", "v 1")
"""Tall, upright R waves first. The empty name is a channel called just ECG."""
_TRUNK = re.compile(r"\b(thor|thorax|thoracic|chest|abd|abdo|abdomen|abdominal|belt)\b")
_AIRFLOW = re.compile(r"\b(flow|airflow|nasal|oronasal|therm\w*)\b")
_SAYS_NOTHING = re.compile(
    r"(\d+|[mμu]?v|volts?|voltage|values?|signal|data|samples?|amplitude|raw|adc|counts?|"
    r"ch|chan|channel|col|column|analog|[axy])"
)
"""A word that could head any signal."""
_MARKERS = re.compile(r"(event|marker|trigger|phase)s?")
_SLOWEST_UNNAMED_ECG_HZ = 100
"""A slower signal is more likely breathing, a pulse wave or a heart rate."""
_SLOWEST_PULSE_HZ = 10
"""A slower channel called Pulse is an oximeter's pulse rate."""


def choose_channel(block: Block, kind: str, name: str | None) -> Channel | None:
    """Return the channel with this name or 1-based number, or else the best one with a usual name.

    `kind` is the key of a sensor.
    """
    if name is not None and name.strip():
        return _by_name(block, name)
    if kind == "ecg" and (lone := lone_unnamed_signal(block)):
        return lone
    rank = _RANKS.get(kind, lambda channel: 0 if _NAMES[kind].search(_described(channel)) else None)
    ranked = [(rank(each), at) for at, each in enumerate(block.channels) if not says_otherwise(each, kind)]
    found = [(order, at) for order, at in ranked if order is not None]
    return block.channels[min(found)[1]] if found else None


def says_otherwise(channel: Channel, kind: str) -> str:
    """Return what a channel says that it is, unless that is this kind of sensor's signal, or nothing."""
    units = [channel.unit.strip(), *re.findall(r"[(\[]([^)\]]*)", channel.name)]
    if any(map(_CONDUCTANCE_UNIT.fullmatch, units)):
        return "skin conductance"
    name, sensor = _words(channel.name), _words(channel.sensor)
    # A reader that has seen a pulse wave in the samples knows better than a column called `hr`.
    misnamed = name == "hr" and _NAMES["pulse"].search(sensor)
    derived = (_DERIVED.search(name) and not misnamed) or re.search(r"\brate\b", sensor)
    if derived or any(_RATE_UNIT.fullmatch(unit.casefold()) for unit in units):
        return "a rate, or another value computed from a signal"
    for words in (name, sensor):
        if _NAMES[kind].search(words):
            return ""
        said = [CHANNEL_SENSORS[key].label for key, names in _NAMES.items() if names.search(words)]
        said += [label for label, names in _OTHER_SIGNALS.items() if re.search(names, words)]
        if said:
            return said[0]
    return ""


def contradiction(channel: Channel, kind: str) -> list[str]:
    """Warn of a channel that a user assigned against what the file says of it."""
    said, label = says_otherwise(channel, kind), CHANNEL_SENSORS[kind].label
    return [f"'{channel.name}' is taken as the {label}, though the file says: {said}."] if said else []


def lone_unnamed_signal(block: Block) -> Channel | None:
    """Return the `unnamed_signal` if it is fast enough to be taken for the ECG."""
    channel = unnamed_signal(block)
    return channel if channel and channel.rate_hz >= _SLOWEST_UNNAMED_ECG_HZ else None


def unnamed_signal(block: Block) -> Channel | None:
    """Return the only signal, markers aside, if nothing says what it is."""
    signals = [each for each in block.channels if not _MARKERS.fullmatch(_words(each.name))]
    if len(signals) != 1:
        return None
    (channel,) = signals
    words = _words(f"{channel.name} {channel.sensor} {channel.unit}").split()
    return channel if all(map(_SAYS_NOTHING.fullmatch, words)) else None


def _by_name(block: Block, name: str) -> Channel:
    names = [channel.name for channel in block.channels]
    spellings: tuple[Callable[[str], str], ...] = (str, lambda text: text.strip(", ").casefold(), _words)
    for spelling in spellings:
        for channel in block.channels:
            if spelling(name) and spelling(channel.name) == spelling(name):
                return channel
    described = [each for each in block.channels if _words(name) and _words(each.sensor) == _words(name)]
    # Release 0.1.0 named some text files' columns by their units, as `mV` and `mV (8)`. But V is a lead.
    for number, each in block.numbered:
        by_unit = _words(each.unit), _words(f"{each.unit} {number}")
        if each.number and by_unit[0] not in ("", "v") and _words(name) in by_unit:
            described.append(each)
    if described:
        return described[0]
    # Columns without a header are named by their place in the file, which a second numbering would muddle.
    if re.fullmatch("[0-9]{1,4}", name.strip()) and not all(map(str.isdigit, names)):
        for number, channel in block.numbered:
            if number == int(name):
                return channel
    if not names:
        holds = "RR intervals" if block.intervals_ms is not None else "no signal"
        raise StudyError(f"There is no channel '{name}': the file holds {holds}. Leave the channel empty.")
    nearest = f"{offer_nearest(name, names)} ".lstrip()
    raise StudyError(f"There is no channel '{name}'. {nearest}The channels are: {', '.join(names)}.")


def _words(name: str) -> str:
    """Return a name as lower-case words and numbers: `Sensor-B:EKG1` gives `sensor b ekg 1`."""
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", name.casefold()))


def _described(channel: Channel) -> str:
    return f"{_words(channel.name)} {_words(channel.sensor).replace('respiban', 'resp')}"


def _ecg_rank(channel: Channel) -> int | None:
    words = _words(re.sub(r"[(\[][mµu]?V[)\]]", "", channel.name))
    rest = " ".join(_ECG.sub("", words).split())
    rest = next((lead for pair, lead in _LIMB_PAIRS.items() if f" {pair} " in f" {rest} "), rest)
    lead = _LEAD.fullmatch(_LEAD_SPELLINGS.get(rest, rest))
    if _NAMES["resp"].search(words) or not (lead or _ECG.search(_described(channel))):
        return None
    key = lead[1] if lead else ""
    return _LEADS_BY_R_WAVE.index(key) if key in _LEADS_BY_R_WAVE else len(_LEADS_BY_R_WAVE)


def _pulse_rank(channel: Channel) -> int | None:
    words = _described(channel)
    if channel.rate_hz < _SLOWEST_PULSE_HZ or _NO_PULSE_WAVE.search(words) or "ambient" in words:
        return None
    return 0 if _NAMES["pulse"].search(words) else None


def _breathing_rank(channel: Channel) -> int | None:
    """A belt or impedance trace comes before airflow, which peaks in mid-breath."""
    words = _described(channel)
    if _NAMES["resp"].search(words):
        return 2 if _AIRFLOW.search(words) else 0
    return 1 if _TRUNK.search(words) and not _ECG.search(words) else None


_RANKS: dict[str, Callable[[Channel], int | None]] = {
    "ecg": _ecg_rank,
    "pulse": _pulse_rank,
    "resp": _breathing_rank,
}
"""Where a sensor has better and worse channels. Any other takes the first with one of its names."""
