# Builds a release for each platform. A tag also gets a draft on the releases page.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  binary:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, target: x86_64-unknown-linux-musl }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-musl }
          - { os: macos-15-intel, target: x86_64-apple-darwin }
          - { os: macos-15, target: aarch64-apple-darwin }
          - { os: windows-2025, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    env:
      TARGET: ${{ matrix.target }}
      # With this, the binary needs no Visual C++ runtime.
      CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -C target-feature=+crt-static
    steps:
      - uses: actions/checkout@v5
      - name: Check that the tag is the version
        if: github.ref_type == 'tag'
        run: |
          version=$(release/version)
          if [ "$GITHUB_REF_NAME" != "v$version" ]; then
            echo "::error::the tag is $GITHUB_REF_NAME, but Cargo.toml has $version"
            exit 1
          fi
      - uses: actions/setup-python@v6
        with: { python-version: "3.12" }
      - uses: actions/setup-java@v5
        with: { distribution: temurin, java-version: "17" }
      - run: rustup target add "$TARGET"
      - run: python -m pip install maturin==1.17.3
      - run: release/build --only binary --target "$TARGET"
      - run: release/check
      - name: Prepare the sample for the action
        run: |
          mkdir -p target/sample
          cp dist/binaries/* target/sample/bytebound.exe
          javac -g -d target/sample/classes samples/shop/*/src/main/java/shop/*/*.java
          target/sample/bytebound.exe bounds target/sample/classes --world closed \
            --format json --output target/sample/baseline.json
      - uses: ./
        with:
          executable: target/sample/bytebound.exe
          classes: target/sample/classes
          baseline: target/sample/baseline.json
      - uses: actions/upload-artifact@v4
        with:
          name: binary-${{ matrix.target }}
          path: dist
          if-no-files-found: error

  plugins:
    needs: binary
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-java@v5
        with: { distribution: temurin, java-version: "17" }
      - uses: gradle/actions/setup-gradle@v5
        with: { gradle-version: "9.3.1" }
      - uses: actions/download-artifact@v5
        with: { pattern: binary-*, merge-multiple: true, path: dist }
      - run: release/build --only plugins
      - uses: actions/upload-artifact@v4
        with:
          name: release
          path: dist/bytebound-*
          if-no-files-found: error

  draft:
    if: github.ref_type == 'tag'
    needs: plugins
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with: { name: release, path: dist }
      - run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes dist/*
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
