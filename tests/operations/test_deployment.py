"""The files of `deploy/`, and `lossbook serve` up to where Dagster starts. See also services.py."""

import os
from unittest import mock

import pytest
import yaml

from orchestration.cli import build_parser, main
from orchestration.run import services, storage
from tests.operations.toy import deliver
from tests.services import DEPLOY, from_compose, from_units


def test_the_shipped_commands_are_valid_and_reachable_on_loopback_only():
    for service, command, _ in [*from_units(), *from_compose()]:
        assert build_parser().parse_args(command[1:]).service == service
    assert {build_parser().parse_args(c[1:]).host for _, c, _ in from_units()} == {"127.0.0.1"}
    containers = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
    ports = [port for container in containers.values() for port in container.get("ports", [])]
    assert ports == ["127.0.0.1:3000:3000"]


@pytest.fixture
def serve(book):
    deliver(book, 10)
    with mock.patch.dict(os.environ), mock.patch.object(services, "run_dagster"):
        os.environ.pop(storage.ADDRESS, None)
        yield lambda: main(["serve", "daemon", str(book.root)])


def test_a_service_keeps_the_users_settings_and_names_what_stops_it(book, serve, capsys):
    config = book.dagster_home / "dagster.yaml"
    assert serve() == 0
    config.write_text(own := config.read_text().replace("WARNING", "INFO"))
    assert serve() == 0

    os.environ[storage.ADDRESS] = "no-such-driver://me:hush@/lossbook"
    with mock.patch.object(storage, "find_spec", return_value=None):
        assert serve() == 1
    assert "[postgres]" in capsys.readouterr().err
    with mock.patch.object(storage, "find_spec"):
        assert serve() == 1
    message = capsys.readouterr().err
    assert "storage cannot be opened" in message
    assert "hush" not in message
    assert config.read_text() == own
    assert "python_log_level: INFO" in own
