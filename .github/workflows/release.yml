# Pushing a tag such as v0.2.0 publishes the images to the GitHub Container Registry, and the package as a release.
name: Release

on:
  push:
    tags: ["v*"]

permissions: {}

jobs:
  package:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 24
          package-manager-cache: false
      - name: Compare the tag with the version
        run: |
          version="v$(node -p "require('./package.json').version")"
          [ "$GITHUB_REF_NAME" = "$version" ] || { echo "::error::package.json says $version."; exit 1; }
      # Ubuntu 24.04 denies bubblewrap the user namespaces that the sandbox's tests need.
      - run: sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
      - run: .ci/run
      - run: npm run test:install
      - run: npm run audit:bundled -- --audit-level=high
      - run: npm pack && cp dist/sbom/bom.cdx.json .
      - uses: actions/upload-artifact@v4
        with:
          name: package
          path: |
            assay-review-*.tgz
            bom.cdx.json
          if-no-files-found: error

  images:
    needs: package
    strategy:
      matrix:
        image: [task-image, sandbox-image]
        architecture: [amd64, arm64]
    runs-on: ${{ matrix.architecture == 'arm64' && 'ubuntu-24.04-arm' || 'ubuntu-24.04' }}
    timeout-minutes: 20
    permissions:
      packages: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          name: package
      - name: Build from the packed file, and push
        env:
          GH_TOKEN: ${{ github.token }}
          IMAGE: ${{ matrix.image }}
          ARCHITECTURE: ${{ matrix.architecture }}
        run: |
          tag="ghcr.io/${GITHUB_REPOSITORY,,}/$IMAGE:$GITHUB_REF_NAME-$ARCHITECTURE"
          tar -xzf assay-review-*.tgz
          docker build --tag "$tag" "package/dist/$IMAGE"
          docker login ghcr.io --username "$GITHUB_ACTOR" --password-stdin <<<"$GH_TOKEN"
          docker push "$tag"

  release:
    needs: images
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    permissions:
      contents: write
      packages: write
    env:
      GH_TOKEN: ${{ github.token }}
    steps:
      - uses: actions/download-artifact@v5
        with:
          name: package
      - name: Give both architectures one tag
        run: |
          docker login ghcr.io --username "$GITHUB_ACTOR" --password-stdin <<<"$GH_TOKEN"
          for image in task-image sandbox-image; do
            tag="ghcr.io/${GITHUB_REPOSITORY,,}/$image:$GITHUB_REF_NAME"
            docker buildx imagetools create --tag "$tag" "$tag-amd64" "$tag-arm64"
          done
      - run: gh release create "$GITHUB_REF_NAME" assay-review-*.tgz bom.cdx.json --repo "$GITHUB_REPOSITORY" --verify-tag --generate-notes
