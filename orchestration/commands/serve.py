"""Run Dagster's web server or its daemon on a book, as a service.

webserver  the interface, which has no login
daemon     the schedule, the sensors, backfills and the closes themselves; one for each book

With a PostgreSQL address in LOSSBOOK_POSTGRES, the book's history of runs is kept there from then
on. See docs/deployment.md.
"""

import argparse

from orchestration.commands.ui import HOST, port
from orchestration.console import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("service", choices=["webserver", "daemon"])
    arguments.add_book(parser)
    parser.add_argument("--host", default=HOST, help=f"the web server's, by default {HOST}")
    parser.add_argument("--port", type=port, default=3000, help="the web server's, by default 3000")


def run(args: argparse.Namespace) -> None:
    """A mistake in the settings does not stop a service: the daemon tells the webhook of it."""
    from orchestration.run import services
    from orchestration.run.storage import prepare_storage

    services.require_book(args.book)
    with services.in_dagster_home(args.book) as home:
        prepare_storage(args.book, home)
        if args.service == "daemon":
            services.run_dagster("dagster._daemon", home, "run")
        else:
            services.require_free_port(args.host, args.port)
            address = ["--host", args.host, "--port", str(args.port)]
            services.run_dagster("dagster_webserver", home, *address)
