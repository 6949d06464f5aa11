#!/bin/sh
# The first process of a PID namespace: runs a command on what looks like a quiet machine.

for _ in $(seq 20); do sleep infinity >/dev/null 2>&1 & done
# Start times are counted in ticks of 10 ms, and these daemons must be older than the command.
sleep 0.02
# A second shell stands between, because a user's program is not the child of PID 1.
sh -c '"$@"; exit' sh "$@"
