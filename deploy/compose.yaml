# Set the variables in deploy/.env, then: docker compose -f deploy/compose.yaml up -d --build

x-lossbook: &lossbook
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  user: ${LOSSBOOK_OWNER:?the owner of the book, as UID:GID}
  environment:
    LOSSBOOK_POSTGRES: postgresql+psycopg2://lossbook@postgres:5432/lossbook
    PGPASSWORD: ${POSTGRES_PASSWORD:?a password of your choice}
    # The owner has no account in the image.
    USER: lossbook
    HOME: /tmp
  volumes:
    - ${LOSSBOOK_BOOK:?the folder of the book}:/srv/book
    # The compiled kernels, and the sockets through which the web server cancels the daemon's runs.
    - tmp:/tmp
  depends_on:
    postgres:
      condition: service_healthy
  init: true
  restart: unless-stopped
  stop_grace_period: 90s

services:
  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: lossbook
      POSTGRES_DB: lossbook
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?a password of your choice}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, lossbook]
      interval: 5s
      retries: 12
    restart: unless-stopped

  daemon:
    <<: *lossbook
    command: [serve, daemon, /srv/book]

  webserver:
    <<: *lossbook
    command: [serve, webserver, /srv/book, --host, 0.0.0.0, --port, "3000"]
    ports:
      # The UI has no login, so it is published on loopback only.
      - 127.0.0.1:3000:3000

volumes:
  postgres:
  tmp:
