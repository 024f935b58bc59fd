# Any Debian or Alpine image with Node 24 will do.
ARG BASE=public.ecr.aws/docker/library/node:24-alpine
FROM ${BASE}

RUN if command -v git >/dev/null; then :; \
    elif command -v apk >/dev/null; then apk add --no-cache git; \
    else apt-get update && apt-get install --yes --no-install-recommends git ca-certificates && rm -rf /var/lib/apt/lists/*; \
    fi

COPY app /app

# The root file system is read-only. Fargate gives a volume the owner that its folder has in the image.
RUN mkdir /scratch && chown 10001:10001 /scratch
VOLUME ["/scratch"]
ENV HOME=/scratch TMPDIR=/scratch
USER 10001:10001
ENTRYPOINT []
CMD ["node", "/app/reviewer.mjs"]
