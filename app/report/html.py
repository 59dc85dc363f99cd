"""A page as HTML."""

import base64
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ..terminal.output import Table
from .document import PICTURE_WIDTH, Page, Picture

TEMPLATES = Path(__file__).parent / "templates"


def environment(*folders: Path) -> Environment:
    """One that escapes all text, with the shared templates and those in `folders`."""
    made = Environment(
        loader=FileSystemLoader([*folders, TEMPLATES]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.tests["table"] = lambda block: isinstance(block, Table)
    made.tests["picture"] = lambda block: isinstance(block, Picture)
    made.globals["PICTURE_WIDTH"] = PICTURE_WIDTH
    return made


def report_html(page: Page) -> str:
    """One file that carries its pictures and needs no network."""
    return environment().get_template("report.html.jinja").render(page=page, source=data_uri)


def data_uri(picture: Picture) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(picture.image()).decode()}"
