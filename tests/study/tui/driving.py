"""Driving the app through Textual's pilot, with no async plugin."""

import asyncio
import time
from contextlib import nullcontext
from unittest.mock import patch

from textual import events
from textual._compositor import Compositor
from textual.keys import _character_to_key, key_to_character

from study.tui.app import StudyApp

_GIVE_UP_S = 120

FORM_A = "012301230123012301230123012301230123012301"
FORM_B = "332211003322110033221100332211003322110033"


def answers(digits):
    return tuple(None if each == "-" else int(each) for each in digits)


def stored(study, code, session=""):
    form = study.forms.get(code, session)
    return form and form.answers


class User:
    def __init__(self, app, pilot):
        self.app, self.pilot = app, pilot

    async def until(self, condition):
        give_up = time.monotonic() + _GIVE_UP_S
        while not condition():
            assert time.monotonic() < give_up, f"Still waiting, with this on the screen:\n{self.screen_text}"
            await asyncio.sleep(0.05)

    async def rest(self):
        await self.pilot.pause(0.001)
        await self.until(lambda: self.app.typeahead.idle and self.screen_name != "_Working")
        await self.pilot.pause(0.001)

    async def press(self, *keys):
        for key in keys:
            key = _character_to_key(key) if len(key) == 1 else key
            self.app.post_message(events.Key(key, key_to_character(key)))
        await self.rest()

    def burst(self, text):
        """Send all the keys at once, as a terminal does, without waiting for any."""
        for each in text:
            key = {"\n": "enter", "\t": "tab", "\b": "backspace", "\x1b": "escape"}.get(
                each
            ) or _character_to_key(each)
            self.app.post_message(events.Key(key, each))

    async def type(self, text):
        self.burst(text)
        await self.rest()

    async def paste(self, text):
        self.app.post_message(events.Paste(text))
        await self.rest()

    async def click(self, text):
        """Click the last place on the screen that shows `text`."""
        await self.sees(text)
        y, line = [each for each in enumerate(self.screen_text.splitlines()) if text in each[1]][-1]
        await self.pilot.click(offset=(line.index(text), y))
        await self.rest()

    @property
    def screen_text(self):
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    async def sees(self, text):
        await self.until(lambda: text in self.screen_text)

    @property
    def screen_name(self):
        return type(self.app.screen).__name__


def drive(directory, script, size=(80, 24), *, every_frame=False):
    """Run `script(user)` against the app, opened on a folder.

    Painting is half of the cost, so a screen is drawn when the script looks at it, and at the end.
    """

    async def run():
        app = StudyApp(directory)
        async with app.run_test(size=size, notifications=True) as pilot:
            user = User(app, pilot)
            await user.rest()
            await script(user)
            assert "A fault in cardio-study" not in user.screen_text

    with nullcontext() if every_frame else patch.object(Compositor, "render_update", lambda *_, **__: None):
        asyncio.run(run())
