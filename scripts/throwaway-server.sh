# What test-postgres and test-mariadb share. They source it, with the venv's bin directory as $1.
set -euo pipefail
cd "$(dirname "$0")/.."
bin=$(cd "$1" && pwd)
shift
tests=("$@")
[ $# -gt 0 ] || tests=(tests/admin/test_pages.py tests/db tests/drf tests/imports/test_import_rows.py tests/internals tests/live/test_race.py tests/properties/test_saved_rows.py)

port=$("$bin/python" -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
work=$(mktemp -d)
server=
as_owner=(env)
if [ "$(id -u)" = 0 ]; then # Neither server runs as root.
    chown nobody "$work"
    as_owner=(env -C "$work" setpriv --reuid nobody --regid "$(id -g nobody)" --clear-groups)
fi

clean_up() {
    if [ -n "$server" ] && kill -QUIT "$server" 2>/dev/null; then wait "$server" || true; fi
    rm -rf "$work"
}
trap clean_up EXIT

give_up() {
    cat "$work/log" >&2
    exit 1
}

need() {
    command -v "$1" >/dev/null || { echo "This needs $2's server: $1 was not found." >&2; exit 1; }
}

prepare() {
    "${as_owner[@]}" "$@" >>"$work/log" 2>&1 || give_up
}

start() {
    "${as_owner[@]}" "$@" >>"$work/log" 2>&1 &
    server=$!
}

wait_until() {
    for _ in $(seq 300); do
        "$@" >/dev/null 2>&1 && return
        kill -0 "$server" 2>/dev/null || break
        sleep 0.2
    done
    give_up
}

run_tests() {
    PYTHONDONTWRITEBYTECODE= "$bin/pytest" --numprocesses 2 --dist worksteal "${tests[@]}"
}
