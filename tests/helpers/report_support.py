"""What the tests of reports share."""

import csv
import io

from lxml import etree
from support import DAY

from isem_emulator.documents.parsing import parse, serialise
from isem_emulator.documents.reports import read_items, request_document
from isem_emulator.documents.results import Download
from isem_emulator.documents.schema import our_schema
from isem_emulator.engine.context import Request
from isem_emulator.market.reports import ReportRequest

FINAL_PN = "PUB_DailyFinalPhysicalNotifications"
ONE, TWO = ("PT_900001", "TRADER1"), ("PT_900002", "TRADER2")
DAY_AFTER = "2027-01-16T09:15:00Z"


def ask(market, sender=ONE, caller=None, **request):
    """The engine's reply. A response document is checked against the XSD."""
    document = serialise(request_document(*sender, ReportRequest(**request)))
    reply = market.engine.process(Request(document, caller=caller))
    if not isinstance(reply.content, Download):
        assert our_schema("file_exchange").violations(parse(reply.entry.response)) == []
    return reply


def items(market, **request):
    reply = ask(market, action="LIST", **request)
    assert reply.success, reply.entry.findings
    return read_items(reply.content)


def download(market, **request):
    reply = ask(market, action="DOWNLOAD", **request)
    assert reply.success, reply.entry.findings
    return reply.content


def refusal(market, action="DOWNLOAD", **request):
    reply = ask(market, action=action, **request)
    assert not reply.success
    (finding,) = reply.entry.findings
    return finding.code, finding.message


def rows(market, report_name, on=DAY, unit=None, **request):
    """The attributes of each row of the XML file, without ROW."""
    file = download(market, report_name=report_name, trade_date=on, **request)
    found = [{k: v for k, v in row.items() if k != "ROW"} for row in etree.fromstring(file.content)]
    return [row for row in found if unit in (None, row.get("ResourceName"))]


def cells(found, *columns):
    return [tuple(row.get(column) for column in columns) for row in found]


def csv_rows(content):
    return list(csv.reader(io.StringIO(content.decode(), newline="")))
