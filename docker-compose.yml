# Settings come from .env: start from deploy/uar.env or deploy/trial.env. docs/deployment.md has the steps.
name: uar

services:
  uar:
    build: .
    restart: unless-stopped
    env_file: .env
    environment:
      DATABASE_URL: postgres://uar:${POSTGRES_PASSWORD:?add it to .env}@postgres/uar
      ENCRYPTION_SECRET: ${ENCRYPTION_SECRET:?add it to .env}
      REDIS_URL: redis://redis
      # A proxy on the host arrives from the network's gateway.
      TRUSTED_PROXIES: 172.29.80.1
    ports:
      - 127.0.0.1:5080:8080
    volumes:
      - data:/data
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    # Running jobs get up to 30 seconds to end.
    stop_grace_period: 45s
    depends_on:
      postgres:
        condition: service_healthy
      redis:
        condition: service_started

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: uar
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?add it to .env}
      POSTGRES_DB: uar
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the image's first start runs a passing server on the socket alone.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=uar]
      interval: 5s
      retries: 12

  # It holds only the counters of rate limits, so nothing is saved.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""]

  mailpit:
    image: axllent/mailpit:v1.27
    profiles: [trial]
    ports:
      - 127.0.0.1:8025:8025

  cerbos:
    image: ghcr.io/cerbos/cerbos:0.55.0
    profiles: [trial]
    working_dir: /config
    command: [server, --config=conf.yaml, "--set=server.httpListenAddr=:3592"]
    volumes:
      - ./deploy/cerbos:/config:ro

  jaeger:
    image: jaegertracing/jaeger:2.20.0
    profiles: [trial]
    ports:
      - 127.0.0.1:16686:16686

networks:
  default:
    ipam:
      config:
        - subnet: 172.29.80.0/24
          gateway: 172.29.80.1

volumes:
  data:
  postgres:
