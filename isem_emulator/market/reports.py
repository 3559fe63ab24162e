"""Reports (section 7): what is asked for, what is listed and what is downloaded."""

from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal

FileType = Literal["XML", "CSV", "HTML"]
# Member private or member public.
AccessClass = Literal["MP", "PUB"]


@dataclass(frozen=True, kw_only=True)
class ReportRequest:
    """`report_request`. A download gives `file_name`, or `report_name` and `trade_date`."""

    action: Literal["LIST", "DOWNLOAD"] = "LIST"
    report_name: str | None = None
    trade_date: date | None = None
    file_name: str | None = None
    # When absent, that of the file name's ending, or else XML.
    file_type: FileType | None = None
    # These two only narrow a list.
    periodicity: str | None = None
    access_class: AccessClass | None = None


@dataclass(frozen=True, kw_only=True)
class ReportItem:
    """`report_item`: a published file that the sender may download."""

    report_name: str
    trade_date: date
    file_name: str
    file_type: FileType
    periodicity: str
    access_class: AccessClass
    publish_time: datetime


@dataclass(frozen=True, kw_only=True)
class ReportFile:
    """A downloaded report. Its times are in UTC."""

    file_name: str
    file_type: FileType
    content: bytes = field(repr=False)
