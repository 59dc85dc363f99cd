"""Prompts on a POSIX terminal: the arrow keys edit a line, and recall earlier ones."""

import os
from typing import TextIO

from prompt_toolkit import PromptSession
from prompt_toolkit.input import create_input
from prompt_toolkit.input.typeahead import clear_typeahead
from prompt_toolkit.key_binding import KeyBindings, KeyPress, KeyPressEvent
from prompt_toolkit.keys import Keys
from prompt_toolkit.output.vt100 import Vt100_Output


class LineEditor:
    """Reads lines from `keyboard`, and shows them on `screen`."""

    def __init__(self, keyboard: TextIO, screen: TextIO) -> None:
        bindings = KeyBindings()
        bindings.add(Keys.BracketedPaste)(_type_out)
        # One line needs no report of the cursor's place, and some terminals never send it.
        output = Vt100_Output.from_pty(screen, term=os.environ.get("TERM"))
        output.enable_cpr = False
        self._input = create_input(keyboard)
        self._session = PromptSession[str](input=self._input, output=output, key_bindings=bindings)

    def read(self, prompt: str) -> str:
        """As `input`. Signals stay with their handlers, which make the bench safe."""
        return self._session.prompt(prompt, handle_sigint=False)

    def discard_typing(self) -> None:
        """Forget the keys that arrived together with the last line's Enter."""
        clear_typeahead(self._input)


def _type_out(paste: KeyPressEvent) -> None:
    """Each line of a pasted column answers a prompt of its own."""
    text = paste.data.replace("\r\n", "\r").replace("\n", "\r").replace("\t", " ")
    keys = [KeyPress(Keys.Enter if letter == "\r" else letter, letter) for letter in text]
    paste.key_processor.feed_multiple(keys, first=True)
