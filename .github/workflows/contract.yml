# The contract suite on real kernels, and the README's two commands on macOS and Windows.
# Neither needs root, /proc or a compiler.
name: Contract

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  hosted:
    name: ${{ matrix.runtime }} on ${{ matrix.runner }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 20
    strategy:
      fail-fast: false
      matrix:
        runner:
          - ubuntu-24.04
          - ubuntu-24.04-arm
          - macos-15
          - macos-15-intel
          - windows-2025
          - windows-11-arm
        runtime: [deno, node, bun]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: node scripts/setup.mjs

      - if: matrix.runtime == 'node'
        run: node scripts/test.mjs tests/contract

      - if: matrix.runtime == 'deno'
        uses: denoland/setup-deno@v2
        with:
          deno-version: v2.x
      - if: matrix.runtime == 'deno'
        run: deno test -A --no-check tests/contract

      - if: matrix.runtime == 'bun'
        uses: oven-sh/setup-bun@v2
      - if: matrix.runtime == 'bun'
        run: bun scripts/test.mjs tests/contract

  readme:
    name: npm start and npm test on ${{ matrix.runner }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        runner: [macos-15, windows-2025]
    steps:
      # Git for Windows checks out with CRLF line ends unless it is told otherwise.
      - if: runner.os == 'Windows'
        run: git config --global core.autocrlf true
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm start
      - run: npm test

  alpine:
    name: node on Alpine
    runs-on: ubuntu-24.04
    container: node:22-alpine
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - run: npm test -- tests/contract

  freebsd:
    name: node on FreeBSD
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: vmactions/freebsd-vm@v1
        with:
          usesh: true
          copyback: false
          prepare: pkg install -y node22 npm-node22
          run: npm test -- tests/contract
