"""The JSON report: the document that a run directory keeps as results.json."""

import json

from smtcheck.results import Run


def render(run: Run) -> str:
    return json.dumps(run.to_json(), indent=1) + "\n"
