# Pilotlab on PostgreSQL and Redis. docs/administration.md says what to put in .env.
name: pilotlab

x-pilotlab: &pilotlab
  build: .
  restart: unless-stopped
  init: true
  environment:
    PILOTLAB_DATA: /data
    DATABASE_URL: postgres://pilotlab:${POSTGRES_PASSWORD:?choose a password}@postgres:5432/pilotlab
    REDIS_URL: redis://redis:6379/0
    PILOTLAB_URL: ${PILOTLAB_URL:?give the address that people will open}
    EMAIL_URL: ${EMAIL_URL:-}
    PILOTLAB_MAIL_FROM: ${PILOTLAB_MAIL_FROM:-}
    PILOTLAB_TIME_ZONE: ${PILOTLAB_TIME_ZONE:-}
    PILOTLAB_HOSTS: ${PILOTLAB_HOSTS:-}
    PILOTLAB_SECRET_KEY: ${PILOTLAB_SECRET_KEY:-}
    PILOTLAB_WEB_PROCESSES: ${PILOTLAB_WEB_PROCESSES:-}
    PILOTLAB_REDIS_PREFIX: ${PILOTLAB_REDIS_PREFIX:-}
    PILOTLAB_JOB_SILENCE: ${PILOTLAB_JOB_SILENCE:-}
    PILOTLAB_DEBUG: ${PILOTLAB_DEBUG:-}
  volumes:
    - files:/data
  depends_on:
    web: # It migrates the database.
      condition: service_healthy
  healthcheck: &health
    test: [CMD, pilotlab, health]
    interval: 30s
    timeout: 20s
    start_period: 60s

services:
  web:
    <<: *pilotlab
    command: [pilotlab, serve, --web-only, --host, 0.0.0.0, --port, "8000"]
    ports:
      - 127.0.0.1:8000:8000 # For the institute's HTTPS proxy.
    depends_on:
      postgres:
        condition: service_healthy
      redis:
        condition: service_healthy
    healthcheck:
      <<: *health
      test: [CMD, pilotlab, health, --port, "8000"]

  evaluations:
    <<: *pilotlab
    command: [pilotlab, worker, --queue, evaluations]

  documents:
    <<: *pilotlab
    command: [pilotlab, worker, --queue, documents]

  scheduler:
    <<: *pilotlab
    command: [pilotlab, scheduler]

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: pilotlab
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, pilotlab]
      interval: 5s

  # It needs no volume: the database knows every job, and lost ones are published again.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --port, "6379", --save, ""]
    healthcheck:
      test: [CMD, redis-cli, -p, "6379", ping]
      interval: 5s

volumes:
  database:
  files:
