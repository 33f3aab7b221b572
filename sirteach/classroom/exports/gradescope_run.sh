#!/usr/bin/env bash
set -euo pipefail
root="${AUTOGRADER_ROOT:-/autograder}"
export PATH="$root/venv/bin:$PATH"
cd "$root/source"
python3 -m sirteach.classroom.exports.gradescope_run "$root"
