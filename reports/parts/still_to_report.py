"""What the GRAPH checklist asks of a report on HRV, and the study's records cannot tell."""

from collections.abc import Iterator

from analysis.dataset import Dataset
from analysis.findings.flow import find_flow
from analysis.sensors import SENSORS
from reports.document.blocks import Paragraph
from reports.document.text import listed
from reports.section import Context, Section


def still_to_report(context: Context) -> Section:
    dataset = context.dataset
    if not dataset.recorded and not any(each.method == "hrv" for each in dataset.measures.values()):
        return Section()
    opening = (
        "The Guidelines for Reporting Articles on Psychiatry and Heart rate variability (GRAPH; Quintana et "
        "al., 2016) also ask for the following, which the study's records do not hold. Their item numbers "
        "are in parentheses."
    )
    topics = {"Participants": _people(dataset), "Recording": _recording(dataset), "Analysis": _steps(dataset)}
    bullets = [Paragraph(f"{topic}: {'; '.join(items)}.", "bullet") for topic, items in topics.items()]
    return Section([Paragraph(opening, "lead"), *bullets])


def _people(dataset: Dataset) -> Iterator[str]:
    people = dataset.participants
    people = people[people["excluded"].fillna("") == ""]
    unknown = [name for name in ("age", "sex") if (people[name].isna() | (people[name] == "")).all()]
    yield "recruitment and assessment of each group (1a, 1b)"
    yield "inclusion criteria (1c)"
    yield "any illness and medication (1d)"
    yield f"{listed([*unknown, 'physical activity', 'smoking'])} (1e)"


def _recording(dataset: Dataset) -> Iterator[str]:
    recorded = dataset.recorded
    named = recorded and all(each.device for each in recorded) and not dataset.simulated
    place = "the ECG lead" if any(each.ecg_rate_hz for each in recorded) else "the kind of sensor"
    yield f"{listed([*([] if named else ['the device']), place, 'where the sensors were placed'])} (2a)"
    sampled = recorded and not _has_lists(dataset)
    unknown = [
        *([] if sampled else ["the sampling rate behind any intervals or values that were imported"]),
        *([] if all(cell.posture for cell in dataset.layout.cells) else ["posture"]),
    ]
    unknown += ["time of day", *["the order of the conditions"] * (len(dataset.layout.conditions) > 1)]
    yield f"{listed([*unknown, 'filters in the device', 'instructions to participants'])} (2b)"


def _has_lists(dataset: Dataset) -> bool:
    return any(each.beat_sensor and SENSORS[each.beat_sensor].is_list for each in dataset.recorded)


def _steps(dataset: Dataset) -> Iterator[str]:
    if not dataset.recorded:
        yield "how intervals were calculated, checked and cleaned, and why any were lost (3a–3d)"
        yield "the software, measures and frequency bands behind the imported values (4a, 4b)"
        return
    if _has_lists(dataset):
        yield "how the device found and cleaned any intervals that were imported (3a, 3d)"
    reviewed = any(each.reviewed or each.edit_count for each in dataset.recorded)
    yield f"{'who checked the beats' if reviewed else 'whether the beats were checked'} by eye (3b)"
    if any(flow.complete < flow.enrolled for flow in find_flow(dataset)):
        yield "why any planned recording is missing (3c)"
