# Any Debian image with Node 24 will do.
ARG BASE=public.ecr.aws/docker/library/node:24-bookworm-slim
FROM ${BASE} AS parts

# Fargate pulls the image for every task, so only Node, git and the libraries that they load go into it.
RUN apt-get update && apt-get install --yes --no-install-recommends git ca-certificates
RUN set -eu; \
    mkdir -p /out/usr/bin /out/usr/lib/git-core /out/etc/ssl/certs /out/scratch; \
    cp "$(command -v node)" /usr/bin/git /out/usr/bin/; \
    cp /usr/lib/git-core/git-remote-http /out/usr/lib/git-core/; \
    ln -s git-remote-http /out/usr/lib/git-core/git-remote-https; \
    ln -s ../../bin/git /out/usr/lib/git-core/git; \
    ldd /out/usr/bin/* /out/usr/lib/git-core/git-remote-http | grep -o '/[^ ]*\.so[^ ]*' | sort -u \
      | xargs cp --dereference --parents --target-directory=/out; \
    cp /etc/ssl/certs/ca-certificates.crt /out/etc/ssl/certs/; \
    echo 'assay:x:10001:10001::/scratch:' > /out/etc/passwd; \
    chown 10001:10001 /out/scratch

FROM scratch
COPY --from=parts /out /
# The files keep the modes that the builder's umask gave them, which may let only their owner read.
COPY --chown=10001:10001 app /app

# The root file system is read-only. Fargate gives a volume the owner that its folder has in the image.
VOLUME ["/scratch"]
ENV PATH=/usr/bin HOME=/scratch TMPDIR=/scratch
USER 10001:10001
CMD ["node", "/app/reviewer.mjs"]
