name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  UV_CACHE_DIR: ${{ github.workspace }}/.cache/uv

jobs:
  releases:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: actions/cache@v4
        with:
          path: ${{ env.UV_CACHE_DIR }}
          key: uv-ubuntu-latest-3.11-${{ hashFiles('constraints.txt') }}
      - run: bash .ci/releases

  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0 # some tests need the earlier releases
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - uses: actions/cache@v4 # downloads only: every run compiles and computes for itself
        with:
          path: ${{ env.UV_CACHE_DIR }}
          key: uv-${{ matrix.os }}-${{ matrix.python }}-${{ hashFiles('constraints.txt') }}
      - if: runner.os == 'Linux'
        run: EPILAB_CHROMIUM=$(command -v google-chrome) bash .ci/run
      - if: runner.os != 'Linux'
        run: python run.py test --ignore tests/browser
