import json
from unittest import mock
from urllib.parse import urlsplit

import pytest

from lossbook.book import Book
from orchestration.run.webhook import notify
from tests.books import MONTH
from tests.operations.toy import POLICY_ID, deliver, lossbook, toy_product
from tests.operations.toy_assets import BLOCKS, CRASHES, REFUSED, WARNS


def test_the_webhook_hears_once_of_a_blocked_close_and_not_of_a_good_one(book, webhook):
    assert lossbook("run", deliver(book, 10, settings=webhook.settings)) == 0
    assert lossbook("run", deliver(book, BLOCKS)) == 1
    [sent] = webhook.received
    assert (sent["month"], sent["state"], sent["step"]) == (MONTH, "blocked", "premiums")
    assert "The premium is too high." in sent["text"]


def test_the_webhook_hears_of_a_mistake_elsewhere_in_the_settings(book, webhook):
    assert lossbook("run", deliver(book, 10, settings=webhook.settings | {"sead": 1})) == 1
    assert 'Did you mean "seed"?' in webhook.received[0]["message"]


def test_a_failing_webhook_is_reported_without_its_address(book, webhook, capsys, caplog):
    webhook.status = 500
    assert lossbook("run", deliver(book, BLOCKS, settings=webhook.settings)) == 1
    assert "is blocked" in capsys.readouterr().err
    assert "status 500" in caplog.text
    assert "hush" not in caplog.text


def test_a_mistyped_webhook_is_refused_without_being_printed(book, capsys):
    settings = {"operations": {"webhook": "file:///hush-hush"}}
    assert lossbook("run", deliver(book, 10, settings=settings)) == 1
    message = capsys.readouterr().err
    assert "operations.webhook" in message
    assert "hush" not in message


def test_a_failure_that_quotes_a_policy_reaches_neither_dagster_nor_the_webhook(
    tmp_path, webhook, capsys
):
    book = deliver(Book(tmp_path), REFUSED, settings=webhook.settings)
    with toy_product(history=True):
        assert lossbook("run", book) == 1
        assert POLICY_ID in capsys.readouterr().err
        with pytest.raises(Exception, match=POLICY_ID):
            lossbook("run", deliver(book, CRASHES))
    logs = b"".join(path.read_bytes() for path in book.dagster_home.rglob("*.db*"))
    assert b"policies.csv, line 2" in logs
    assert b"ConversionException" in logs
    assert POLICY_ID.encode() not in logs
    assert [sent["state"] for sent in webhook.received] == ["failed", "failed"]
    assert POLICY_ID not in str(webhook.received)
    assert POLICY_ID in (book.close_folder(MONTH) / "failure.txt").read_text(encoding="utf-8")


def test_the_webhook_hears_once_of_serious_warnings_and_not_of_the_others(book, webhook):
    assert lossbook("run", deliver(book, WARNS, settings=webhook.settings)) == 0
    assert lossbook("publish", book) == 0
    [sent] = webhook.received
    assert sent["state"] == "published with warnings"
    assert sent["message"] == "The ledger disagrees.\nCovers are lost."


@pytest.mark.parametrize("code", [301, 302, 303, 307, 308])
def test_the_message_follows_a_redirect(tmp_path, webhook, code):
    webhook.redirect = code
    notify(deliver(Book(tmp_path), 10, settings=webhook.settings), MONTH, "failed", "Why.")
    assert [sent["message"] for sent in webhook.received] == ["Why."]


@pytest.mark.parametrize("location", ["http://localhost:{port}/moved", "/hush-hush"])
def test_a_redirect_to_another_host_or_in_a_circle_is_reported(tmp_path, webhook, caplog, location):
    webhook.redirect = 302
    webhook.location = location.format(port=urlsplit(webhook.address).port)
    notify(deliver(Book(tmp_path), 10, settings=webhook.settings), MONTH, "failed", "Why.")
    assert webhook.received == []
    assert "status 302, a redirect that is not followed" in caplog.text
    assert "hush" not in caplog.text


def posted_to(address, folder):
    """What would be sent. Nothing is."""
    book = deliver(Book(folder / "book"), 10, settings={"operations": {"webhook": address}})
    with mock.patch("urllib.request.OpenerDirector.open") as post:
        notify(book, MONTH, "failed", "Why.")
    return json.loads(post.call_args.args[0].data)


def test_google_chat_is_sent_the_text_alone(tmp_path):
    sent = posted_to("https://chat.googleapis.com/v1/spaces/A/messages?key=k", tmp_path)
    assert sent == {"text": "Lossbook, book, 2025-09: failed.\nWhy."}


def test_teams_is_sent_a_card_beside_the_usual_fields(tmp_path):
    sent = posted_to("https://a.westeurope.logic.azure.com:443/workflows/b", tmp_path)
    [card] = sent["attachments"]
    assert (sent["type"], sent["state"]) == ("message", "failed")
    assert card["contentType"] == "application/vnd.microsoft.card.adaptive"
    assert card["content"]["body"][-1]["text"] == "Why."
