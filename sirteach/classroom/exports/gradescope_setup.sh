#!/usr/bin/env bash
set -euo pipefail
root="${AUTOGRADER_ROOT:-/autograder}"
# Gradescope's own harness runs on the system's python3, so that is left as it is.
python=python3
python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' || python=python3.11
if ! "$python" -m venv "$root/venv"; then
    apt-get update
    DEBIAN_FRONTEND=noninteractive apt-get install -y "$python" "$python-venv"
    "$python" -m venv --clear "$root/venv"
fi
"$root/venv/bin/python" -m pip install -r "$root/source/requirements.txt"
