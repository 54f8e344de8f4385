"""`weighgate record`, `weighgate void` and `weighgate weighings`."""

import argparse
import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from weighgate_tools import client, naming
from weighgate_tools.errors import UserError
from weighgate_tools.live_view import printable

_PAGE = 500  # records a request, which keeps each well within the gateway's time for an answer
_SHOWN = 20
_CSV_ROW = re.compile(rb"^(\d+([,;]))([\d-]+ [\d:]+)?([^\r]*)", re.M)


def register(subparsers: Any) -> None:
    record = subparsers.add_parser("record", help="record a scale's weight in the log")
    naming.add_scale_argument(record)
    record.set_defaults(run=run_record)
    void = subparsers.add_parser("void", help="mark a wrong weighing, which then leaves the totals")
    void.add_argument("sequence", type=int, help="its number in the log")
    void.add_argument("--undo", action="store_true", help="let it count again")
    void.set_defaults(run=run_void)
    listing = subparsers.add_parser("weighings", help="list the log of weighings, or save it")
    listing.add_argument(
        "--from",
        dest="first",
        metavar="SEQUENCE",
        type=int,
        help=f"start here (default: the newest {_SHOWN}; with --csv, --totals or a filter, all)",
    )
    listing.add_argument("--scale", metavar="SCALE", help="only this one's: its id or its name")
    for flag, text in (("--since", "from this day on"), ("--until", "up to the end of this day")):
        listing.add_argument(flag, metavar="YYYY-MM-DD", type=_day, help=f"{text}, in local time")
    either = listing.add_mutually_exclusive_group()
    either.add_argument("--totals", action="store_true", help="count and net total of each scale")
    either.add_argument("--csv", metavar="FILE", type=Path, help="save for a spreadsheet")
    listing.add_argument("--decimal-comma", action="store_true", help="in CSV: 1,5 and semicolons")
    listing.add_argument("--local-time", action="store_true", help="in this PC's zone, not UTC")
    listing.set_defaults(run=run_weighings)
    for parser in (record, void, listing):
        client.add_connection_arguments(parser)


def run_record(arguments: argparse.Namespace) -> None:
    with client.connect(arguments) as gateway:
        path = f"/api/scales/{naming.scale_id(gateway, arguments.scale)}/record"
        print(_line(gateway.request("POST", path)))


def run_void(arguments: argparse.Namespace) -> None:
    with client.connect(arguments) as gateway:
        path = f"/api/weighings/{arguments.sequence}/void"
        print(_line(gateway.request("PUT", path, {"void": not arguments.undo})))


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"write {text!r} like 2026-03-31") from None


def _filter(gateway: client.Client, arguments: argparse.Namespace) -> str:
    """To follow other parts of a query."""
    query = f"&scale={naming.scale_id(gateway, arguments.scale)}" if arguments.scale else ""
    for key, day, days_later in (("since_s", arguments.since, 0), ("until_s", arguments.until, 1)):
        if day:
            day = min(max(day, date(1971, 1, 1)), date(2200, 1, 1)) + timedelta(days_later)
            query += f"&{key}={datetime.combine(day, time()).timestamp():.0f}"
    return query


def _local(utc_text: str) -> tuple[str, str]:
    """The time, and the offset of that moment: in autumn one hour comes twice."""
    text = str(datetime.fromisoformat(utc_text.removesuffix("Z") + "+00:00").astimezone())
    return text[:19], f"UTC{text[19:]}"


def _local_row(row: re.Match[bytes]) -> bytes:
    local, offset = _local(row[3].decode()) if row[3] else ("", "")
    return row[1] + local.encode() + row[4] + row[2] + offset.encode()


def _say_undated(count: int) -> None:
    if count:
        print(f"left out, because their time is unknown: {count}; list without --since and --until")


def run_weighings(arguments: argparse.Namespace) -> None:
    with client.connect(arguments) as gateway:
        log = gateway.request("GET", "/api/weighings?limit=0")
        first, only = arguments.first, _filter(gateway, arguments)
        if first is None:
            whole = arguments.csv or arguments.totals or only
            first = log["first"] if whole else log["last"] - _SHOWN + 1
        elif 0 < first < log["first"]:
            print(f"{first} to {log['first'] - 1} are no longer in the log")
        wanted = range(max(first, log["first"]), log["last"] + 1)
        if arguments.csv:
            _save_csv(gateway, wanted, only, arguments)
        elif not wanted:
            print("no weighings")
        elif arguments.totals:
            _print_totals(gateway, f"from={wanted.start}{only}")
        else:
            undated = 0
            for page in _pages(wanted):
                answer = gateway.request("GET", f"/api/weighings?{page}{only}")
                undated += answer.get("undated", 0)
                for weighing in answer["weighings"]:
                    print(_line(weighing, arguments.local_time))
            _say_undated(undated)


def _pages(wanted: range) -> Iterator[str]:
    for first in wanted[::_PAGE]:
        yield f"from={first}&limit={min(_PAGE, wanted.stop - first)}"


def _line(weighing: dict[str, Any], local_time: bool = False) -> str:
    when = weighing["time"]
    if when and local_time:
        when = " ".join(_local(when))
    when = when or f"boot {weighing['boot']} + {weighing['uptime_s']} s"
    width, mark = 29 if local_time else 20, "  VOID" if weighing.get("void") else ""
    return f"{weighing['sequence']:>7}  {when:<{width}}  {_net_and_scale(weighing)}{mark}"


def _net_and_scale(entry: dict[str, Any]) -> str:
    name = printable(entry["name"] or "(removed)")
    return f"{entry['net']:>12} {entry['unit'] or '':<2}  scale {entry['scale']}: {name}"


def _print_totals(gateway: client.Client, query: str) -> None:
    answer = gateway.request("GET", f"/api/weighings/totals?{query}")
    for total in answer["totals"]:
        void = f"  ({total['void']} void, not counted)" if total.get("void") else ""
        print(f"{total['count']:>7} weighed  {_net_and_scale(total)}{void}")
    _say_undated(answer.get("undated", 0))


def _save_csv(
    gateway: client.Client, wanted: range, only: str, arguments: argparse.Namespace
) -> None:
    """The file is written only once all has arrived."""
    file = arguments.csv
    path = f"/api/weighings.csv?decimal={'comma' if arguments.decimal_comma else 'point'}{only}"
    heading = gateway.request_bytes("GET", f"{path}&limit=0")
    pages = (gateway.request_bytes("GET", f"{path}&{page}") for page in _pages(wanted))
    rows = b"".join(page.removeprefix(heading) for page in pages)
    if arguments.local_time:
        last_column = b";utc_offset\r\n" if arguments.decimal_comma else b",utc_offset\r\n"
        heading = heading.replace(b"time_utc", b"time_local").rstrip() + last_column
        rows = _CSV_ROW.sub(_local_row, rows)
    try:
        file.write_bytes(heading + rows)
    except OSError as error:
        raise UserError(f"cannot write {file}: {error.strerror}") from error
    count = rows.count(b"\r\n")
    print(f"saved {count} weighings in {file}")
    if arguments.since or arguments.until:
        answers = (
            gateway.request("GET", f"/api/weighings/totals?{it}{only}") for it in _pages(wanted)
        )
        _say_undated(sum(answer.get("undated", 0) for answer in answers))
    if count < len(wanted) and not only:
        raise UserError(
            f"{len(wanted) - count} are missing: overrun, damaged or cut off; try again"
        )
