# docs/deployment.md explains the variables. Only POSTGRES_PASSWORD must be set.
x-qnet: &qnet
  build: .
  restart: unless-stopped
  init: true
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }

x-environment: &environment
  DATABASE_URL: postgresql://qnet@postgres/qnet
  PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
  REDIS_URL: redis://redis:6379/0

services:
  web:
    <<: *qnet
    command: ["serve", "--host", "0.0.0.0", "--port", "8000"]
    environment:
      <<: *environment
      QNET_URL: ${QNET_URL:-}
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["web:/data"]
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 15s
      start_period: 60s

  worker:
    <<: *qnet
    command: ["worker"]
    environment:
      <<: *environment
      DWAVE_API_TOKEN:
      DWAVE_API_SOLVER:
      DWAVE_API_REGION:
      DWAVE_API_ENDPOINT:
    deploy: { replicas: 2 }
    healthcheck:
      test: ["CMD", "qnet", "worker", "--check"]
      interval: 60s
      start_period: 60s

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: qnet
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "qnet"]
      interval: 5s

  # It holds only ids that qnet sends again, so it needs no volume.
  redis:
    image: redis:7
    restart: unless-stopped
    command: ["redis-server", "--save", "", "--appendonly", "no"]
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

volumes:
  postgres:
  web:
