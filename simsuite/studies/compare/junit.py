"""A comparison as JUnit XML, which CI servers show as a test case for each file or outcome."""

import re

from lxml import etree

from simsuite.formats.safe_text import terminal_text
from simsuite.studies.compare.findings import Comparison


def junit_xml(comparison: Comparison, name: str) -> bytes:
    failures = len(comparison.failures)
    counts = {"tests": str(len(comparison.verdicts)), "failures": str(failures), "errors": "0"}
    root = etree.Element("testsuites", counts, name="simsuite compare")
    suite = etree.SubElement(root, "testsuite", counts, name=_legal(name), skipped="0", time="0")
    why = [f"Why: {reason}" for reason in comparison.reasons]
    for verdict in comparison.verdicts:
        case = etree.SubElement(
            suite, "testcase", classname=_legal(name), name=_legal(verdict.name), time="0"
        )
        if verdict.differences:
            message = _legal(verdict.differences[0])
            failure = etree.SubElement(case, "failure", message=message, type="difference")
            failure.text = _legal("\n".join([*verdict.differences, *why]))
        else:
            etree.SubElement(case, "system-out").text = _legal(verdict.remark)
    if comparison.notes:
        etree.SubElement(suite, "system-out").text = _legal("\n".join(comparison.notes))
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _legal(text: str) -> str:
    """XML has no way to write control characters, or these two."""
    return re.sub("[\ufffe\uffff]", "\ufffd", terminal_text(text))
