"""The JUnit report: one test case for each claim and n.

An undecided result is an error and not a skip, because CI shows skips as success.
"""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from smtcheck.report.figures.drawing import refutation_text
from smtcheck.report.findings import record
from smtcheck.report.findings.conclusion import conclude
from smtcheck.report.findings.notices import reason_of, statement_of
from smtcheck.report.findings.outcomes import Outcome, outcomes_of
from smtcheck.report.text import plain
from smtcheck.results import Result, Run, as_expected


def render(run: Run) -> str:
    name, conclusion = plain(run.spec.name), conclude(run)
    root = Element("testsuites", name="smtcheck")
    suite = SubElement(root, "testsuite", name=name)
    properties = SubElement(suite, "properties")
    for label, text in [("Conclusion", conclusion.sentence), ("Title", record.title_of(run)), *record.identity(run)]:
        SubElement(properties, "property", name=label.lower(), value=text)
    if skipped := record.skipped_text(run):
        SubElement(properties, "property", name="skipped lengths", value=skipped)
    for warning in conclusion.warnings:
        SubElement(properties, "property", name="warning", value=warning)
    for outcome in outcomes_of(run):
        suite.extend(_case(run, outcome, result) for result in outcome.results)
    if not run.results:
        empty = SubElement(suite, "testcase", classname=name, name="results", time="0")
        SubElement(empty, "error", type="undecided", message=conclusion.sentence)
    for element in (root, suite):
        for attribute, tag in {"tests": "testcase", "failures": "failure", "errors": "error"}.items():
            element.set(attribute, str(len(suite.findall(f".//{tag}"))))
        element.set("time", f"{sum(result.seconds for result in run.results):.3f}")
    suite.set("skipped", "0")
    indent(root)
    # Character references keep the file right whatever encoding it is written in.
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "us-ascii").decode()}\n'


def _case(run: Run, outcome: Outcome, result: Result) -> Element:
    name = f"{outcome.id}[n={result.n}]"
    case = Element("testcase", classname=plain(run.spec.name), name=name, time=f"{result.seconds:.3f}")
    if not result.decided:
        reason, kind = reason_of(run, result), "error" if result.verdict == "error" else "undecided"
        SubElement(case, "error", type=kind, message=f"{kind}: {plain(reason)}").text = reason
    elif not as_expected(outcome.claim, result):
        wanted = "hold" if result.verdict == "refuted" else "fail"
        failure = SubElement(
            case, "failure", type=result.verdict, message=f"{result.verdict}, but expected to {wanted}"
        )
        drawing = [refutation_text(outcome.claim, result)] if result.verdict == "refuted" else []
        failure.text = "\n\n".join(
            [statement_of(outcome), *drawing, *(f"Warning: {w}" for w in record.warnings_of(run))]
        )
    figures = zip(record.FIGURE_HEADINGS, record.figures([result], outcome.claim), strict=True)
    lines = [plain(outcome.claim.title), "; ".join(f"{label} {text}" for label, text in figures if text)]
    SubElement(case, "system-out").text = "\n".join(filter(None, [*lines, record.substance_text(result)]))
    return case
