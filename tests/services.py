"""Run the services of `deploy/` on loopback, with a PostgreSQL cluster of their own.

    python -m tests.services [systemd | compose]

The commands and variables are read from the unit files, or from the compose file. Only paths, hosts
and ports are changed. It needs the extra `postgres` and Debian's `postgresql`, and takes some
minutes, so CI does not run it. It runs neither systemd nor Docker.
"""

import argparse
import os
import re
import secrets
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import psutil
import yaml

from lossbook.core.months import add_months
from tests.books import query, write_book
from tests.operations.webserver import ask

DEPLOY = Path(__file__).resolve().parent.parent / "deploy"
SERVICES = ("webserver", "daemon")
LOSSBOOK = shutil.which("lossbook", path=Path(sys.executable).parent)
REPOSITORY = 'repositoryLocationName: "lossbook", repositoryName: "__repository__"'


def from_units():
    """By service, its command and its variables."""
    for service in SERVICES:
        unit = (DEPLOY / f"lossbook-{service}.service").read_text()
        [command] = re.findall(r"(?m)^ExecStart=(.*)", unit)
        yield service, shlex.split(command), dict(re.findall(r"(?m)^Environment=(\w+)=(.*)", unit))


def from_compose():
    services = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
    [entrypoint] = re.findall(r"(?m)^ENTRYPOINT (.*)", (DEPLOY / "Dockerfile").read_text())
    for service in SERVICES:
        declared = services[service]
        yield service, yaml.safe_load(entrypoint) + declared["command"], declared["environment"]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


@contextmanager
def postgres(port, password):
    """Yields the folder of its socket, which lets any user in. Over TCP it asks for `password`."""
    programs = max(Path("/usr/lib/postgresql").glob("*/bin"))
    user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def call(program, *arguments):
            command = [programs / program, *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        (folder / "password").write_text(password)
        if user:
            shutil.chown(folder, user)
        login = ["--auth-local=trust", "--auth-host=scram-sha-256", "--pwfile=password"]
        call("initdb", "data", "--username=lossbook", "--encoding=UTF8", *login)
        options = f"-h 127.0.0.1 -p {port} -k {folder}"
        call("pg_ctl", "start", "-D", "data", "-l", "log", "-o", options)
        try:
            call("createdb", "-h", folder, "-p", str(port), "-U", "lossbook", "lossbook")
            yield name
        finally:
            call("pg_ctl", "stop", "-D", "data", "-m", "fast")


class Deployment:
    def __init__(self, stack, scratch, declared):
        self.scratch, self.port, self.processes = scratch, free_port(), {}
        self.now = f"{datetime.now(UTC):%Y-%m}"
        self.book = self.deliver(-1, operations={"schedule": "* * * * *", "quiet_minutes": 0})
        port, password = free_port(), secrets.token_hex()
        sockets = stack.enter_context(postgres(port, password))
        self.database = {"host": sockets, "port": port, "user": "lossbook"}
        here = {
            r"^(/opt/lossbook/bin/)?lossbook$": LOSSBOOK,
            r"^/srv/book$": str(self.book.root),
            r"^0\.0\.0\.0$": "127.0.0.1",
            r"^3000$": str(self.port),
        }
        variables_here = {
            r"^(/var/cache/lossbook|/tmp)$": str(scratch / "cache"),
            r"@postgres:5432/": f"@127.0.0.1:{port}/",
            r"^\$\{POSTGRES_PASSWORD.*": password,
        }
        defaults = {"PGHOST": sockets, "PGPORT": str(port), "PGUSER": "lossbook"}
        stack.callback(self.kill)
        for service, command, variables in declared:
            own = {name: moved(value, variables_here) for name, value in variables.items()}
            self.environment = os.environ | defaults | own
            print("$", *command, flush=True)
            self.processes[service] = psutil.Popen(
                [moved(word, here) for word in command],
                env=self.environment,
                cwd="/",
                stdout=stack.enter_context((scratch / f"{service}.log").open("w")),
                stderr=subprocess.STDOUT,
            )

    def month(self, offset):
        return add_months(self.now, offset)

    def deliver(self, offset, premium=10, **settings):
        policies = [{"start_date": f"{self.month(-12)}-01", "premium": premium}]
        return write_book(
            self.scratch / "book", settings or None, self.month(offset), policies=policies
        )

    def wait_for(self, what, condition):
        deadline = time.monotonic() + 900
        while True:
            with suppress(OSError):  # the web server is still starting
                if found := condition():
                    print(f"Seen: {what}", flush=True)
                    return found
            stopped = [name for name, p in self.processes.items() if p.poll() is not None]
            assert not stopped, f"{stopped} stopped before {what}"
            assert time.monotonic() < deadline, f"no sign of {what}"
            time.sleep(3)

    def runs(self, tag, value):
        """The month and status of each run with the tag, in the order in which they were made."""
        runs = ask(
            self.port,
            f'{{runsOrError(filter: {{tags: [{{key: "{tag}", value: "{value}"}}]}}) '
            "{... on Runs {results {status tags {key value}}}}}",
        )["runsOrError"]["results"]
        tags = [{t["key"]: t["value"] for t in run["tags"]} | run for run in reversed(runs)]
        return [(run["dagster/partition"], run["status"]) for run in tags]

    def ended_runs(self, tag, value):
        runs = self.runs(tag, value)
        return all(status in ("SUCCESS", "FAILURE") for _, status in runs) and runs

    def backfill(self, selection, months):
        names = ", ".join(f'"{month}"' for month in months)
        launched = ask(
            self.port,
            f"mutation {{launchPartitionBackfill(backfillParams: {{{selection}, partitionNames: "
            f"[{names}]}}) {{... on LaunchBackfillSuccess {{backfillId}}}}}}",
        )["launchPartitionBackfill"]["backfillId"]
        question = (
            f'{{partitionBackfillOrError(backfillId: "{launched}") '
            "{... on PartitionBackfill {status}}}"
        )
        self.wait_for(
            f"the end of a backfill of {', '.join(months)}",
            lambda: ask(self.port, question)["partitionBackfillOrError"]["status"] != "REQUESTED",
        )
        return self.wait_for("its runs", lambda: self.ended_runs("dagster/backfill", launched))

    def family(self):
        return [p for own in self.processes.values() for p in (own, *own.children(recursive=True))]

    def kill(self):
        for own in self.processes.values():
            with suppress(psutil.NoSuchProcess):
                for process in [*own.children(recursive=True), own]:
                    process.kill()


def moved(text, places):
    for pattern, place in places.items():
        text = re.sub(pattern, place, text)
    return text


def the_schedule_closes_last_month(it):
    tag = "dagster/schedule_name", "monthly_schedule"
    runs = it.wait_for("the schedule's run", lambda: it.ended_runs(*tag))
    assert runs == [(it.month(-1), "SUCCESS")], runs


def the_sensor_closes_a_month_that_arrives(it):
    """The daemon is not restarted: it has to notice the new settings."""
    it.deliver(0, operations={"watch_extracts": True, "quiet_minutes": 0})
    tag = "dagster/sensor_name", "extracts_arrived"
    runs = it.wait_for("the sensor's run", lambda: it.ended_runs(*tag))
    assert runs == [(it.month(0), "SUCCESS")], runs
    written = query(
        it.book, "SELECT sum(written_premium) AS x FROM latest.performance WHERE basis = 'actual'"
    )
    assert round(written["x"][0], 6) == 130  # thirteen instalments of 10


def backfills_close_in_order_and_stop_at_a_failure(it):
    it.book.settings_file.write_text("")
    question = '{sensorOrError(sensorSelector: {%s, sensorName: "extracts_arrived"}) '
    question += "{... on Sensor {sensorState {ticks(limit: 1) {timestamp}}}}}"

    def sensor_is_off():
        [tick] = ask(it.port, question % REPOSITORY)["sensorOrError"]["sensorState"]["ticks"]
        return time.time() - tick["timestamp"] > 75

    it.wait_for("the sensor turned off", sensor_is_off)
    it.deliver(-3)  # and none for the month after it
    ask(it.port, "mutation {reloadWorkspace {__typename}}")
    time.sleep(75)  # the daemon reloads every minute
    months = [it.month(offset) for offset in (-3, -1, 0)]
    nodes = ask(it.port, "{assetNodes {assetKey {path} groupName partitionKeys}}")["assetNodes"]
    assert nodes[0]["partitionKeys"] == months

    monthly = (node["assetKey"]["path"][0] for node in nodes if "_study" not in node["groupName"])
    assets = ", ".join(f'{{path: ["{name}"]}}' for name in monthly)
    runs = it.backfill(f"assetSelection: [{assets}]", months[::-1])
    closes_and_reports = [(month, "SUCCESS") for month in months] * 2
    assert runs == closes_and_reports, runs
    closes = query(it.book, "FROM closes ORDER BY published_at")
    assert closes["close_month"].tolist() == months
    assert closes["previous_month"].tolist()[1:] == months[:-1]

    it.deliver(-1, premium="unreadable")
    job = 'selector: {partitionSetName: "monthly_close_partition_set", repositorySelector: {%s}}'
    for selection in (f"assetSelection: [{assets}]", job % REPOSITORY):
        runs = it.backfill(selection, months[1:])
        assert {status for _, status in runs} == {"FAILURE"}, runs
        assert query(it.book, "FROM closes ORDER BY published_at").equals(closes)


def the_history_is_in_postgres_with_that_of_the_command_line(it):
    import psycopg2

    subprocess.run(
        [LOSSBOOK, "publish", it.book.root, "--month", it.month(0)], env=it.environment, check=True
    )
    assert it.runs("lossbook/started_from", "command line") == [(it.month(0), "SUCCESS")]
    with psycopg2.connect(**it.database) as db, db.cursor() as cursor:
        cursor.execute(
            "SELECT DISTINCT partition FROM asset_check_executions "
            "WHERE check_name = 'schemes_suite' AND execution_status <> 'PLANNED'"
        )
        assert {(it.month(-1),), (it.month(0),)} <= set(cursor.fetchall())


def both_listen_on_loopback_alone_and_stop_on_sigterm(it):
    family, listening = it.family(), set()
    for process in family:
        with suppress(psutil.NoSuchProcess):
            listening |= {tuple(c.laddr) for c in process.net_connections() if c.status == "LISTEN"}
    assert listening == {("127.0.0.1", it.port)}, listening
    for service, process in it.processes.items():
        process.terminate()
        assert (status := process.wait(90)) in (0, -15), f"{service} ended with {status}"
        assert "DEBUG" not in (it.scratch / f"{service}.log").read_text()
    _, alive = psutil.wait_procs(family, timeout=90)
    assert [p for p in alive if p.status() != psutil.STATUS_ZOMBIE] == []


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="?", choices=["systemd", "compose"], default="systemd")
    declared = {"systemd": from_units, "compose": from_compose}[parser.parse_args().files]()
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="lossbook-services")))
        try:
            deployment = Deployment(stack, scratch, declared)
            the_schedule_closes_last_month(deployment)
            the_sensor_closes_a_month_that_arrives(deployment)
            backfills_close_in_order_and_stop_at_a_failure(deployment)
            the_history_is_in_postgres_with_that_of_the_command_line(deployment)
            both_listen_on_loopback_alone_and_stop_on_sigterm(deployment)
        except BaseException:
            for log in scratch.glob("*.log"):
                print(f"The end of {log.name}:\n{log.read_text()[-5000:]}")
            raise
    print("The services work.")


if __name__ == "__main__":
    main()
