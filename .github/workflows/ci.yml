name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    strategy:
      fail-fast: false
      matrix:
        command: [test, test --long, lint, docs] # Those of .ci/run, side by side.
    runs-on: ubuntu-latest
    # The image has nvcc. No GPU is needed, since the kernels run in the emulator.
    container: nvidia/cuda:12.6.3-devel-ubuntu24.04
    timeout-minutes: 45
    steps:
      - name: Install git
        run: apt-get update -qq && apt-get install -y -qq git ca-certificates
      - uses: actions/checkout@v4
      - name: ./dev ${{ matrix.command }}
        run: git config --global --add safe.directory "$GITHUB_WORKSPACE" && ./dev ${{ matrix.command }}
