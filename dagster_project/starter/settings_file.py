"""Add settings to the text of fairshare.toml, keeping its comments and all that the user has set."""

import json
import re
import tomllib
from contextlib import suppress
from typing import Any

_WIDTH = 108


def as_toml(key: str, value: Any) -> str:
    """The line of a setting whose value is a text, a truth, a list of texts, or a table of such lists."""
    if isinstance(value, dict):
        text = f"{{ {', '.join(f'{_json(name)} = {_json(items)}' for name, items in value.items())} }}"
    else:
        text = _json(value)
    return f"{key if re.fullmatch('[a-z_]+', key) else _json(key)} = {text}"


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


class SettingsFile:
    def __init__(self, text: str) -> None:
        self._lines = text.removesuffix("\n").split("\n")

    @property
    def text(self) -> str:
        return "".join(f"{line}\n" for line in self._lines)

    def value(self, section: str, key: str) -> Any:
        """What the file sets, or None."""
        table = tomllib.loads(self.text)
        for name in filter(None, section.split(".")):
            table = table.get(name, {})
        return table.get(key)

    def add(self, section: str, key: str, value: Any) -> bool:
        """Set what is not set yet, in its example's place if it has one. True if it then has the value."""
        if self.value(section, key) is not None:
            return bool(self.value(section, key) == value)
        before, lines = list(self._lines), [as_toml(key, value)]
        if isinstance(value, list) and len(lines[0]) > _WIDTH:
            lines = [f"{key} = [", *(f"    {_json(item)}," for item in value), "]"]
        if section and not self._span(section):
            self._lines += ["", f"[{section}]"]
        if example := self.line_of(section, key, commented=True):
            self._lines[example - 1 : example] = lines
        else:
            filled = [i for i in self._span(section) if self._lines[i].strip()]
            ends = [i + 1 for i in filled if i + 1 not in filled]
            end = ends[-1 if not section else 0] if ends else 0
            self._lines[end:end] = lines
        try:
            if self.value(section, key) == value:
                return True
        except tomllib.TOMLDecodeError:  # the user wrote the section in another way, such as inline
            pass
        self._lines = before
        return False

    def put(self, section: str, key: str, value: Any) -> bool:
        """Set a setting, in place of any value that it has. True if it then has this one."""
        before = list(self._lines)
        if self.value(section, key) not in (None, value) and (line := self.line_of(section, key)):
            remark = re.search(r" +# [^\"']*$", self._lines[line - 1])
            self._lines[line - 1] = as_toml(key, value) + (remark[0] if remark else "")
        with suppress(tomllib.TOMLDecodeError):  # the old value runs over several lines
            if self.add(section, key, value):
                return True
        self._lines = before
        return False

    def line_of(self, section: str, key: str, *, commented: bool = False) -> int | None:
        """The number of the line on which a setting starts."""
        start = re.compile(rf"{'# ' if commented else ' *'}({re.escape(key)}|{re.escape(_json(key))}) *=")
        return next((i + 1 for i in self._span(section) if start.match(self._lines[i])), None)

    def _span(self, section: str) -> list[int]:
        """The positions of a section's lines, from its heading on."""
        current, span = "", []
        for index, line in enumerate(self._lines):
            if heading := re.match(r"\s*\[\s*([\w.]+)\s*\]", line):
                current = heading[1]
            if current == section:
                span.append(index)
        return span
