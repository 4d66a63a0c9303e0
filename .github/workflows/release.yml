# Builds the wheels for a tag, tries each, and attaches them to a draft release.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel]
    runs-on: ${{ matrix.system }}
    env:
      MACOSX_DEPLOYMENT_TARGET: "11.0"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Build
        run: scripts/package.sh dist
      - name: Try the wheel
        run: |
          python3 -m venv fresh
          fresh/bin/pip install dist/*.whl
          fresh/bin/robcol solve instances/exams.json | grep '0\.0775'
      - uses: actions/upload-artifact@v4
        with:
          name: dist-${{ matrix.system }}
          # Each system makes the same source distribution, so only one hands it in.
          path: ${{ matrix.system == 'ubuntu-24.04' && 'dist/*' || 'dist/*.whl' }}

  release:
    if: github.ref_type == 'tag'
    needs: wheel
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - name: Draft the release
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" dist/* --draft --repo "$GITHUB_REPOSITORY"
