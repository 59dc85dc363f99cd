"""A small log of synthetic runs, and reading the view's pages without a browser."""

import html
import re

from tandelta.analysis import Fixture, Options, Result
from tandelta.analysis.result import Point
from tandelta.db import Labels
from tandelta.models import Guide

HOSTILE = r"<script>alert(1)</script>$\bad{$ {{7*7}}"
WR90 = Fixture(Guide.named("WR90"), mount="wafer")


def result(eps, tan_delta=0.02, *, ghz=(9, 11), **changes):
    """Made up, with u of 0.01 and 0.001."""
    values = {"eps": eps, "tan_delta": tan_delta, "u_eps": 0.01, "u_tan_delta": 0.001}
    points = tuple(Point(sample="A", frequency=f * 1e9, **values) for f in ghz)
    return Result(method="slotted-line", points=points, **values | changes)


def add_run(log, name, found, material=None, degrees=None, records=(), note=None):
    labels = Labels(material=material, temperature_c=degrees, note=note)
    run = log.import_run(records, WR90, name=name, labels=labels)
    if found:
        log.add_analysis(run, WR90, Options(), found)
    return run


def text_of(response):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", response.text)).split())


def version_in(response):
    return re.search(r'data-version="(.*?)"', response.text)[1]


def pictures_in(response):
    return [html.unescape(each) for each in re.findall(r'<img src="(.*?)"', response.text)]
