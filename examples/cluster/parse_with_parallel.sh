#!/usr/bin/env bash
# Parses the sentences on standard input with GNU parallel, and prints what a single run of
# cs-parse prints.
#
# usage: parse_with_parallel.sh REPRESENTATION [CS-PARSE FLAG...] < SENTENCES
#
# REPRESENTATION is from cs-extract, or a trained parser from span-train.
#
# GNU parallel takes further options from the variable PARALLEL: --block for the size of a shard,
# --jobs, and --sshlogin with --basefile for other machines.
set -euo pipefail

# A bad file or flag is reported here, since parallel may drop the message of a job that fails.
cs-parse "$@" < /dev/null

# Each line carries its number as its id, so that a shard does not count from 1 again.
awk '{ print NR "\t" $0 }' |
    parallel --pipe --keep-order --halt now,fail=1 --quote cs-parse --ids -j 1 "$@"
