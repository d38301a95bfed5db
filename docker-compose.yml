# The deployed mode on one machine. Put SECRET_KEY and POSTGRES_PASSWORD in a file named .env, with any other
# setting of docs/deployment.md, then: docker compose up -d --build

x-portal: &portal
  build: .
  restart: unless-stopped
  init: true
  stop_grace_period: 20s
  env_file: .env
  environment:
    SECRET_KEY: ${SECRET_KEY:?Put a long random SECRET_KEY in .env}
    DATABASE_URL: postgresql://ng911qc@postgis/ng911qc
    PGPASSWORD: ${POSTGRES_PASSWORD:?Put a POSTGRES_PASSWORD in .env}
    REDIS_URL: redis://redis:6379/0
    SITE_URL: ${SITE_URL:-http://127.0.0.1:8000}
  volumes:
    - files:/var/lib/ng911qc/files # Unused once S3_BUCKET is set.
  depends_on:
    postgis: { condition: service_healthy }
    redis: { condition: service_healthy }

services:
  web:
    <<: *portal
    command: serve --only web --host 0.0.0.0
    ports:
      - 127.0.0.1:8000:8000 # For the proxy that serves HTTPS.
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:8000/healthz')"]
      start_period: 2m

  worker:
    <<: *portal
    command: serve --only worker

  scheduler:
    <<: *portal
    command: serve --only scheduler

  postgis:
    # PostGIS's own image for PostgreSQL 15 has GEOS 3.9, which is too old. A later PostgreSQL would not open the volume.
    build:
      dockerfile_inline: |
        FROM postgres:15-trixie
        RUN apt-get update \
            && apt-get install -y --no-install-recommends postgresql-15-postgis-3 \
            && rm -rf /var/lib/apt/lists/*
    restart: unless-stopped
    shm_size: 1gb
    command: >-
      postgres -c jit=off -c shared_buffers=1GB -c work_mem=128MB -c maintenance_work_mem=512MB
      -c max_wal_size=4GB -c max_connections=200 -c max_locks_per_transaction=256 -c random_page_cost=1.1
      -c client_connection_check_interval=2s -c log_min_error_statement=panic -c log_error_verbosity=terse
    environment:
      POSTGRES_USER: ng911qc
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Put a POSTGRES_PASSWORD in .env}
      POSTGRES_INITDB_ARGS: --encoding=UTF8 --locale=C --lc-ctype=C.UTF-8
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, ng911qc]
      interval: 5s
      retries: 24

  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""] # PostgreSQL is the record; the sweep refills an empty queue.
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  database:
  files:
