# docker compose -f docker/compose.yaml up --build
services:
  optverify:
    image: optverify
    build:
      context: ..
      dockerfile: docker/Dockerfile
    environment:
      OPTVERIFY_ADMIN_LISTEN: 0.0.0.0:9090
    # The server has no authentication here, so only this machine can reach it.
    ports:
      - 127.0.0.1:50051:50051
      - 127.0.0.1:9090:9090
    mem_limit: 2g
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 25s
