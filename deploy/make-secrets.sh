#!/bin/sh
# Makes whichever secrets of docker-compose.yml are absent. The arguments are the certificate's hosts.
# Each folder is a volume that only its readers mount. PostgreSQL and Grafana run as other users,
# so their files are readable by all who can see them.
set -eu
cd /secrets

# Writes its input to a file, which is never seen half written.
put() {
    rm -f "$1.new"
    cat >"$1.new"
    chmod "$2" "$1.new"
    mv "$1.new" "$1"
}

make_password() {
    [ -s "$1" ] || od -An -vtx1 -N24 /dev/urandom | tr -d ' \n' | put "$1" 444
}

for host; do
    shift
    set -- "$@" --host "$host"
done
ss7lab secrets services "$@"

for role in postgres ss7lab reader grafana; do
    make_password "postgres/$role.password"
done
make_password grafana/grafana-admin.password
put grafana/grafana-database.password 444 <postgres/grafana.password
echo "postgres:5432:*:ss7lab:$(cat postgres/ss7lab.password)" | put results/pgpass 400
