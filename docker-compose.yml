# Copy .env.example to .env and fill it in; docs/administration.md explains the rest.
x-app: &app
  image: apnea-web
  init: true
  volumes:
    - data:/data
    # Watched only if APNEA_INBOX=/inbox is set in .env.
    - ${APNEA_INBOX_ON_HOST:-inbox}:/inbox
  environment:
    APNEA_DATA_DIR: /data
    APNEA_SECRET_KEY: ${APNEA_SECRET_KEY:?set it in .env}
    APNEA_ALLOWED_HOSTS: ${APNEA_ALLOWED_HOSTS:?set it in .env}
    APNEA_DATABASE_URL: postgres://apnea:${POSTGRES_PASSWORD:?set it in .env}@database:5432/apnea
    APNEA_BROKER_URL: redis://:${REDIS_PASSWORD:?set it in .env}@broker:6379/0
    APNEA_BIND: 0.0.0.0:8000
    APNEA_HTTPS: ${APNEA_HTTPS:-true}
    APNEA_TIME_ZONE: ${APNEA_TIME_ZONE:-UTC}
  # Any further APNEA_ setting, such as those for S3.
  env_file: .env

x-after-migration: &after-migration
  migrate:
    condition: service_completed_successfully
  broker:
    condition: service_healthy

services:
  migrate:
    <<: *app
    build: .
    command: ["apnea-web", "manage", "migrate", "--noinput"]
    depends_on:
      database:
        condition: service_healthy

  web:
    <<: *app
    command: ["apnea-web", "web"]
    restart: unless-stopped
    depends_on: *after-migration
    # For the HTTPS proxy on this host only.
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request; urllib.request.urlopen("http://127.0.0.1:8000/healthz", timeout=5)
      interval: 15s
      start_period: 30s

  worker:
    <<: *app
    command: ["apnea-web", "worker"]
    restart: unless-stopped
    depends_on: *after-migration
    stop_grace_period: 1m
    deploy:
      replicas: ${APNEA_WORKERS:-2}
    healthcheck:
      test: ["CMD", "apnea-web", "worker", "--check"]
      interval: 30s
      start_period: 30s

  database:
    image: postgres:15-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: apnea
      POSTGRES_DB: apnea
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--port", "5432", "--username", "apnea"]
      interval: 5s

  broker:
    image: redis:7-bookworm
    restart: unless-stopped
    # It keeps nothing on disk: the database knows every job.
    command: ["redis-server", "--port", "6379", "--save", "", "--requirepass", "${REDIS_PASSWORD:?set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    healthcheck:
      test: ["CMD-SHELL", "redis-cli -p 6379 ping | grep -q PONG"]
      interval: 5s

volumes:
  data:
  inbox:
  database:
