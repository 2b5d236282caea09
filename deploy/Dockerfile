# From the root of a checkout: docker build -f deploy/Dockerfile -t lossbook .
FROM python:3.11-slim-bookworm

RUN --mount=target=/src python -m venv /opt/lossbook \
    && /opt/lossbook/bin/pip install --no-cache-dir -c /src/constraints.txt "/src[postgres]"

ENV PATH=/opt/lossbook/bin:$PATH
USER 1000:1000
ENTRYPOINT ["lossbook"]
