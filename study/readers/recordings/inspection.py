"""What a recording holds, as plain data for `study inspect`."""

from collections.abc import Iterable
from typing import Any

from analysis.sensors import CHANNEL_SENSORS
from study.readers.recordings.channels import choose_channel
from study.readers.recordings.contents import Block, Channel, Contents

_LISTED = 5


def describe(contents: Contents) -> dict[str, Any]:
    """Return the first block's channels and markers, and the number of blocks, ready for JSON.

    A list of intervals or of beat times also has `intervals`. `all_blocks` describes each block alike.
    """
    blocks = [_describe_block(block) for block in contents.blocks]
    return {
        "channels": blocks[0]["channels"],
        "events": blocks[0]["events"],
        "blocks": len(blocks),
        **blocks[0],
        "format": contents.format,
        "device": contents.device,
        "warnings": list(contents.warnings),
        "all_blocks": blocks,
    }


def _describe_block(block: Block) -> dict[str, Any]:
    return {
        "channels": [_describe_channel(channel) for channel in block.channels],
        "events": [{"time_s": event.time_s, "text": event.text} for event in block.events],
        **({} if block.intervals_ms is None else _describe_list(block)),
        "duration_s": block.duration_s,
        "started": block.started.isoformat() if block.started else None,
        "utc": block.utc,
        **{kind: _usual_channel(block, kind) for kind in CHANNEL_SENSORS},
    }


def _describe_list(block: Block) -> dict[str, Any]:
    return {
        "intervals": block.interval_count,
        "flagged": block.flagged,
        "gaps": len(block.gaps_s),
        "missing_s": float(block.gaps_s.sum()),
        "optical": block.optical,
        "heart_rate": block.heart_rate,
        "by_shape": block.by_shape,
    }


def list_summary(block: Block) -> str:
    """Return a line on a list's intervals and gaps."""
    text = f"{block.interval_count:,} {'pulse' if block.optical else 'RR'} intervals"
    if block.flagged:
        text += f", {block.flagged:,} of them marked as unsound"
    if count := len(block.gaps_s):
        text += f"; {count:,} gap{'s' * (count > 1)}, {block.gaps_s.sum():,.1f} s in all"
    return text


def shape_note(files: Iterable[tuple[str, Block]]) -> list[str]:
    """Say what the lists come to that nothing but their shape vouches for, since a slow signal can pass."""
    found = sorted(
        {(block.heart_rate or 0, block.duration_s, name) for name, block in files if block.by_shape}
    )
    if not found:
        return []
    shown = found
    if len(found) > _LISTED:
        by_length = sorted(found, key=lambda each: each[1])
        shown = list(dict.fromkeys([found[0], found[-1], by_length[0], by_length[-1]]))
    facts = "; ".join(f"{name}, {length_s:,.0f} s at {rate:.0f} a minute" for rate, length_s, name in shown)
    if shown is not found:
        facts = f"{len(found):,} files, of which the slowest, fastest, shortest and longest are {facts}"
    return [
        f"Read as heartbeats by shape alone, with no header that names them: {facts}. If that is wrong, give "
        "`kind` as signal, and `rate`. A resampled tachogram gives wrong HRV: import its intervals instead."
    ]


def _describe_channel(channel: Channel) -> dict[str, Any]:
    return {
        "name": channel.name,
        "rate": channel.rate_hz,
        "samples": channel.stream_samples or len(channel.samples),
        "unit": channel.unit,
        "sensor": channel.sensor,
        "duration_s": channel.duration_s,
    }


def _usual_channel(block: Block, kind: str) -> str | None:
    channel = choose_channel(block, kind, None)
    return channel.name if channel else None
