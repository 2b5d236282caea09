"""Asking a Dagster web server on loopback what its pages would show."""

import json
from urllib.request import ProxyHandler, Request, build_opener


def ask(port, question):
    request = Request(
        f"http://127.0.0.1:{port}/graphql",
        json.dumps({"query": question}).encode(),
        {"Content-Type": "application/json"},
    )
    with build_opener(ProxyHandler({})).open(request, timeout=120) as answer:
        return json.load(answer)["data"]
