# What .ci/wheel and .ci/lowest share. Sourcing this enters a temporary folder with an empty
# environment, `env`. The script installs qnet there and then calls `try_installed_qnet`.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset DATABASE_URL REDIS_URL PYTHONPATH
# Python may cache what it compiles, or each of the many commands would compile it all again.
unset PYTHONDONTWRITEBYTECODE
"$root/.venv/bin/python" -m venv env

# The tests run in the checkout's environment, and start the installed command as a user does.
try_installed_qnet() {
  touch installed
  (cd "$root" && QNET_TEST_COMMAND=$work/env/bin/qnet .venv/bin/pytest tests/release/smoke.py)
  if find env -type f -newer installed -not -path '*/__pycache__/*.pyc' | grep .; then
    echo "qnet wrote beside its code" >&2
    exit 1
  fi
}
