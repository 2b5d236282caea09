import time
from datetime import UTC, datetime

import dagster as dg
import pytest

from lossbook.book.records import update_record
from orchestration.defs.definitions import build_definitions
from orchestration.run.instance import prepare_home
from tests.books import MONTH
from tests.operations.toy import deliver, finished, held, lossbook
from tests.operations.toy_assets import BLOCKS

MINUTE = 60


class Daemon:
    """Evaluates a book's sensors and schedule as Dagster's daemon does, on a clock of ours."""

    def __init__(self, book, instance, monkeypatch):
        self.book, self.instance, self.cursors, self.ahead = book, instance, {}, 0
        real = time.time
        monkeypatch.setattr(time, "time", lambda: real() + self.ahead)

    def tick(self, after=0, sensor="extracts_arrived"):
        """The runs asked for, or else the reason."""
        self.ahead += after
        definitions = build_definitions(self.book)
        context = dg.build_sensor_context(
            self.instance, self.cursors.get(sensor), definitions=definitions
        )
        result = definitions.resolve_sensor_def(sensor).evaluate_tick(context)
        self.cursors[sensor] = result.cursor
        for request in result.run_requests:
            self.record(dg.DagsterRunStatus.FAILURE, {"dagster/run_key": request.run_key})
        return [(r.job_name, r.partition_key) for r in result.run_requests] or result.skip_message

    def schedule(self, after=0):
        self.ahead += after
        definitions = build_definitions(self.book)
        context = dg.build_schedule_context(
            self.instance,
            datetime(2025, 10, 5, 6, tzinfo=UTC),
            repository_def=definitions.get_repository_def(),
        )
        result = definitions.resolve_schedule_def("monthly_schedule").evaluate_tick(context)
        return [request.partition_key for request in result.run_requests] or result.skip_message

    def record(self, status, tags):
        run = dg.DagsterRun("monthly_close", status=status, tags=tags)
        return self.instance.add_run(run).run_id


@pytest.fixture
def daemon(book, monkeypatch):
    with dg.DagsterInstance.ephemeral() as instance:
        yield Daemon(book, instance, monkeypatch)


def test_the_sensor_waits_until_the_files_are_all_there_and_quiet(book, daemon):
    claims = deliver(book, 10).extracts_folder(MONTH) / "claims.csv"
    claims.unlink()
    daemon.tick()
    assert daemon.tick(11 * MINUTE) == "2025-09 is waiting for claims."
    deliver(book, 10)
    assert "not been quiet" in daemon.tick()
    deliver(book, 11)
    assert "not been quiet" in daemon.tick(11 * MINUTE)
    assert "not been quiet" in daemon.tick(9 * MINUTE)
    assert daemon.tick(2 * MINUTE) == [("monthly_close", MONTH)]


def test_the_sensor_can_wait_for_one_partners_file(book, daemon):
    deliver(book, 10, settings={"operations": {"wait_for": ["policies_IT*"], "quiet_minutes": 0}})
    daemon.tick()
    assert daemon.tick() == "2025-09 is waiting for policies_IT*."
    (book.extracts_folder(MONTH) / "policies_it.csv").touch()
    daemon.tick()
    assert daemon.tick() == [("monthly_close", MONTH)]


def test_the_sensor_reruns_for_replaced_extracts_but_not_for_new_settings(closed, daemon):
    deliver(closed, 10, settings={"seed": 5})
    daemon.tick()
    assert daemon.tick(11 * MINUTE) == "No new or replaced extracts."
    deliver(deliver(closed, 20), 4, "2025-08")
    daemon.tick()
    assert daemon.tick(11 * MINUTE) == [("monthly_close", "2025-08"), ("monthly_close", MONTH)]


def test_the_sensor_tries_a_blocked_close_again_only_when_something_changes(book, daemon):
    deliver(book, BLOCKS)
    daemon.tick()
    assert daemon.tick(11 * MINUTE) == [("monthly_close", MONTH)]
    assert lossbook("run", book) == 1
    assert daemon.tick(MINUTE) == "2025-09 is blocked."
    book.settings_file.write_text("seed: 1")
    assert daemon.tick(MINUTE) == [("monthly_close", MONTH)]


def test_the_sensor_publishes_a_close_that_was_kept_ready(closed, daemon):
    update_record(closed, MONTH, published=False)
    assert daemon.tick() == [("publish", MONTH)]


def test_the_schedule_closes_the_month_just_ended_once(book, daemon, webhook):
    daemon.instance = dg.DagsterInstance.from_config(str(prepare_home(book)))
    deliver(book, 4, "2025-08", webhook.settings)
    assert daemon.schedule() == "2025-09 has no extracts."
    assert webhook.received[0]["state"] == "waiting"
    deliver(book, 10)
    assert "still changing" in daemon.schedule()
    assert daemon.schedule(11 * MINUTE) == [MONTH]
    assert lossbook("run", book) == 0
    assert daemon.schedule() == "2025-09 is published."


def test_nothing_closes_by_itself_unless_the_settings_ask(book):
    def statuses():
        definitions = build_definitions(book)
        schedule = definitions.resolve_schedule_def("monthly_schedule")
        sensor = definitions.resolve_sensor_def("extracts_arrived")
        return schedule.default_status.name, sensor.default_status.name

    deliver(book, 10)
    assert statuses() == ("STOPPED", "STOPPED")
    deliver(book, 10, settings={"operations": {"schedule": "0 7 4 * *", "watch_extracts": True}})
    assert statuses() == ("RUNNING", "RUNNING")


def test_a_killed_run_is_marked_failed_and_a_live_one_is_not(book, daemon, webhook):
    deliver(book, 10, settings=webhook.settings)
    run = daemon.record(dg.DagsterRunStatus.STARTED, {"dagster/partition": MONTH})
    with held(book) as process:
        daemon.tick(sensor="killed_runs")
        daemon.tick(sensor="killed_runs")
        assert webhook.received == []
        process.kill()
        finished(process)
    daemon.tick(sensor="killed_runs")
    assert not daemon.instance.get_run_by_id(run).is_finished
    daemon.tick(sensor="killed_runs")
    assert daemon.instance.get_run_by_id(run).is_failure
    assert [sent["state"] for sent in webhook.received] == ["interrupted"]


def test_a_month_that_is_still_to_come_can_be_closed(book):
    assert lossbook("run", deliver(book, 10, "2099-01")) == 0
    assert book.finished_months() == ["2099-01"]


@pytest.mark.parametrize("mistake", [{"schedule": "0 25 * * *"}, {"timezone": "Europe/Pariss"}])
def test_a_mistake_in_the_timetable_stops_only_the_schedule(book, daemon, webhook, capsys, mistake):
    [(key, value)] = mistake.items()
    named = f'operations.{key}: "{value}" is not a'
    operations = {"webhook": webhook.address, "schedule": "0 7 4 * *"} | mistake
    assert lossbook("run", deliver(book, 10, settings={"operations": operations})) == 0
    assert lossbook("ui", book) == 1
    assert named in capsys.readouterr().err
    assert named in daemon.schedule()
    assert named in webhook.received[0]["message"]
