# Any Debian or Ubuntu image with Node 24 will do. Bring your own to add compilers, languages or a registry mirror.
ARG BASE=public.ecr.aws/docker/library/node:24-trixie-slim
FROM ${BASE}

# Perl, bash and setpriv, which isolate a script, are part of every Debian. npm fetches pnpm and Yarn when they are needed.
# What is excluded builds and profiles Go itself, serves git to others, or is Perl's library, which git only asks for.
RUN printf 'path-exclude=%s\n' \
      '/usr/share/go-*/api/*' '/usr/share/go-*/test/*' '/usr/share/go-*/src/cmd/*' \
      '/usr/share/go-*/*_test.go' '/usr/share/go-*/testdata/*' \
      '/usr/lib/go-*/pprof' '/usr/lib/go-*/trace' '/usr/lib/go-*/objdump' '/usr/lib/go-*/doc' '/usr/lib/go-*/fix' \
      '/usr/lib/go-*/dist' '/usr/lib/go-*/distpack' '/usr/lib/go-*/addr2line' '/usr/lib/go-*/nm' \
      '/usr/lib/git-core/git-daemon' '/usr/lib/git-core/git-http-*' '/usr/lib/git-core/git-imap-send' \
      '*/git-shell' '*/scalar' '/usr/share/perl/*' '/usr/lib/*/perl/*' > /etc/dpkg/dpkg.cfg.d/assay && \
    apt-get update && \
    apt-get install --yes --no-install-recommends ca-certificates git golang-go python3 python3-venv && \
    rm -rf /var/lib/apt/lists/* /etc/dpkg/dpkg.cfg.d/assay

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
