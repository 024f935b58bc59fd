# Any Debian or Ubuntu image with Node 24 will do. Bring your own to add compilers, languages or a registry mirror.
ARG BASE=public.ecr.aws/docker/library/node:24-trixie-slim
FROM ${BASE}

# Perl, bash and setpriv, which isolate a script, are part of every Debian. npm fetches pnpm and Yarn when they are needed.
RUN apt-get update && \
    apt-get install --yes --no-install-recommends ca-certificates git golang-go python3 python3-venv && \
    rm -rf /var/lib/apt/lists/*

# Empty to leave it out.
ARG UV="uv>=0.9,<1"
RUN [ -z "${UV}" ] || { python3 -m venv /tmp/uv && /tmp/uv/bin/pip install --no-cache-dir "${UV}" && \
    mv /tmp/uv/bin/uv /usr/local/bin/ && rm -rf /tmp/uv; }

COPY app /app

# The server stays root, which it needs in order to run each command as somebody else.
RUN mkdir -m 755 /scratch
VOLUME ["/scratch"]
ENV HOME=/scratch TMPDIR=/scratch ASSAY_HOST=0.0.0.0
USER 0:0
ENTRYPOINT []
CMD ["node", "/app/main.mjs"]
