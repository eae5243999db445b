# shellcheck shell=bash
# Private servers for the tests, on loopback and inside the folder $work. Sourced by scripts/test and benchmarks/run.

PATH=$PATH:/usr/sbin
for folder in /usr/lib/postgresql/*/bin; do PATH=$folder:$PATH; done

# The tests start these themselves.
programs="chromium saml pgbouncer"

# A server whose variable is set already is used as it is.
wanted=$programs
[[ -n ${UAR_TEST_POSTGRES:-} ]] || wanted+=" postgres"
[[ -n ${UAR_TEST_REDIS:-} ]] || wanted+=" redis"
[[ -n ${UAR_TEST_LDAP_URL:-} ]] || wanted+=" samba"
[[ -n ${UAR_TEST_OPENLDAP_URL:-} ]] || wanted+=" openldap"
[[ -n ${UAR_TEST_SLURM_URL:-} ]] || wanted+=" slurm"
[[ -n ${UAR_TEST_KUBE_URL:-} ]] || wanted+=" kubernetes"

# Debian has no Kubernetes API server, so it comes from conda-forge.
export KUBE_BIN=${KUBE_BIN:-${XDG_CACHE_HOME:-$HOME/.cache}/uar/kubernetes/bin}

available=
missing=
children=
current=

# Whether PostgreSQL waits for the disk at each commit. Tests need not.
durable=off

has() { command -v "$1" >/dev/null; }

# Not under TMPDIR: Samba's sockets need a short path. In memory where there is room, unless commits are meant to reach a disk.
make_work_folder() {
  local parent=/tmp free_kb
  free_kb=$(df -Pk /dev/shm 2>/dev/null | awk 'NR == 2 { print $4 }')
  # A container's is small, and lets no program run.
  [[ $durable == on || ${free_kb:-0} -lt 2000000 ]] || grep -qs ' /dev/shm .*noexec' /proc/mounts || parent=/dev/shm
  work=$(mktemp -d $parent/uar-test.XXXXXX) && chmod 711 "$work"
}

# In the background, because bash handles a signal only between foreground commands.
run() {
  local status=0
  "$@" &
  current=$!
  wait "$current" || status=$?
  current=
  return $status
}

stop_current() { [[ -z $current ]] || { kill "$current" && wait "$current"; } 2>/dev/null; }

packages_of() {
  case $1 in
    # The same engine without a desktop, so it installs and starts sooner.
    chromium) echo chromium-headless-shell fonts-liberation ;;
    saml) echo simplesamlphp php-cli php-xml php-mbstring ;;
    pgbouncer) echo pgbouncer ;;
    postgres) echo postgresql ;;
    redis) echo redis-server ;;
    # ldap-utils also brings libldap, which .NET's LDAP client loads.
    samba) echo samba samba-ad-provision samba-dsdb-modules samba-vfs-modules ldap-utils openssl ;;
    openldap) echo slapd ldap-utils openssl ;;
    slurm) echo slurmdbd slurmctld slurm-client slurmrestd slurm-wlm-jwt-plugin munge mariadb-server-core mariadb-client-core curl ;;
  esac
}

is_installed() {
  case $1 in
    chromium) [[ -x ${CHROMIUM:-} ]] || has chromium-headless-shell || has chromium || has chromium-browser || has google-chrome ;;
    saml) has php && [[ -d /usr/share/simplesamlphp ]] ;;
    pgbouncer) has pgbouncer ;;
    postgres) has initdb && has pg_ctl ;;
    redis) has redis-server ;;
    samba) has samba && has samba-tool && has ldapsearch && has openssl && [[ -d /usr/share/samba/setup ]] ;;
    openldap) has slapd && has ldapwhoami && has openssl ;;
    slurm) has slurmrestd && has slurmdbd && has slurmctld && has sacctmgr && has munged && has mariadbd && has mariadb ;;
    kubernetes) [[ -x $KUBE_BIN/kube-apiserver && -x $KUBE_BIN/etcd ]] ;;
  esac
}

note_missing() {
  missing+="  $1: $2"$'\n'
  echo "Missing $1: $2"
}

install_packages() {
  local status=0
  # Debian starts a machine-wide server with each package unless this file forbids it.
  if [[ ! -e /usr/sbin/policy-rc.d ]]; then
    printf '#!/bin/sh\nexit 101\n' >"$work/policy-rc.d" && chmod +x "$work/policy-rc.d"
    ln -s "$work/policy-rc.d" /usr/sbin/policy-rc.d
  fi
  { apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "$@"; } \
    </dev/null >"$work/apt.log" 2>&1 || status=$?
  remove_start_policy
  return $status
}

remove_start_policy() {
  [[ $(readlink /usr/sbin/policy-rc.d) != "$work/policy-rc.d" ]] || rm /usr/sbin/policy-rc.d
}

install_kubernetes() {
  if ! has micromamba; then
    note_missing kubernetes "installing needs micromamba. Or set KUBE_BIN to a folder with kube-apiserver and etcd"
  elif echo "Installing Kubernetes" && micromamba create -qy -p "${KUBE_BIN%/bin}" -c conda-forge kubernetes-server=1.34 etcd; then
    available+=" kubernetes"
  else
    note_missing kubernetes "micromamba could not install it"
  fi
}

# Sorts the wanted services into $available and $missing, installing what it may.
find_services() {
  local service absent='' packages=''
  for service in $wanted; do
    if [[ $service =~ samba|slurm && ($EUID != 0 || $(uname) != Linux) ]]; then
      note_missing "$service" "its servers run only as root on Linux"
    elif is_installed "$service"; then
      available+=" $service"
    elif [[ $service == kubernetes ]]; then
      install_kubernetes
    elif [[ $EUID == 0 ]] && has apt-get; then
      absent+=" $service"
      packages+=" $(packages_of "$service")"
    else
      note_missing "$service" "not installed, and installing needs root and apt-get (packages: $(packages_of "$service"))"
    fi
  done
  [[ -n $absent ]] || return 0

  echo "Installing$packages"
  # shellcheck disable=SC2086 # one word a package
  install_packages $packages || tail -n 20 "$work/apt.log"
  for folder in /usr/lib/postgresql/*/bin; do PATH=$folder:$PATH; done
  for service in $absent; do
    if is_installed "$service"; then available+=" $service"; else note_missing "$service" "apt-get could not install it"; fi
  done
}

# Below the ports that the system hands out. A server that finds its port taken is tried on another.
some_port() { echo $((20000 + RANDOM % 12000)); }

# PostgreSQL refuses to run as root.
as_database_user() {
  if [[ $EUID == 0 ]]; then (cd / && runuser -u nobody -- env "PATH=$PATH" "$@"); else "$@"; fi
}

# Each start_* prints its variables, one NAME=value a line.
start_postgres() {
  local home=$work/postgres password=$RANDOM$RANDOM$RANDOM$RANDOM port
  mkdir -m 700 "$home" && echo "$password" >"$home/password" || return
  [[ $EUID != 0 ]] || chown -R nobody "$home"
  as_database_user initdb -D "$home/data" -U uar -A scram-sha-256 --pwfile "$home/password" -E UTF8 --locale C --no-sync >&2 || return
  cat >>"$home/data/postgresql.conf" <<CONF
listen_addresses = '127.0.0.1'
unix_socket_directories = ''
max_connections = 400
fsync = $durable
synchronous_commit = $durable
full_page_writes = $durable
autovacuum = $durable
CONF
  for _ in 1 2 3 4 5; do
    port=$(some_port)
    if as_database_user pg_ctl -D "$home/data" -l "$home/log" -o "-p $port" -w start >&2; then
      echo "UAR_TEST_POSTGRES=postgres://uar:$password@127.0.0.1:$port/postgres"
      return
    fi
  done
  cat "$home/log" >&2
  return 1
}

start_redis() {
  local port log
  for _ in 1 2 3 4 5; do
    port=$(some_port)
    log=$work/redis-$port.log
    redis-server --bind 127.0.0.1 --port "$port" --dir "$work" --save '' --daemonize yes --pidfile "$work/redis.pid" --logfile "$log" >&2
    for _ in {1..100}; do
      if grep -qs 'Ready to accept' "$log"; then
        echo "UAR_TEST_REDIS=redis://127.0.0.1:$port"
        return
      fi
      ! grep -qs 'already in use' "$log" || break
      sleep 0.1
    done
    cat "$log" >&2
  done
  return 1
}

# Samba's ports are fixed, so each run takes a loopback address of its own.
start_samba() {
  scripts/servers/samba-dc start "$work/samba" "127.$((1 + RANDOM % 250)).$((RANDOM % 250)).$((2 + RANDOM % 250))" |
    sed -nE 's/^LDAP_(URL|BASE_DN|DOMAIN|ADMIN_DN|ADMIN_PASSWORD|CA_FILE)=/UAR_TEST_&/p'
}

# The script is in scripts/servers, and takes a folder and a port.
start_by_script() {
  for _ in 1 2 3; do
    rm -rf "${work:?}/$1"
    "scripts/servers/$1" start "$work/$1" "$(some_port)" | sed 's/^/UAR_TEST_/' && return
  done
}

start_openldap() { start_by_script openldap; }
start_slurm() { start_by_script slurm; }
start_kubernetes() { start_by_script kube-apiserver; }

servers() { for service in $available; do [[ " $programs " == *" $service "* ]] || echo "$service"; done; }

start_services() {
  local service
  for service in $(servers); do
    "start_$service" </dev/null >"$work/$service.env" 2>"$work/$service.log" &
    children+=" $!"
  done
}

# shellcheck disable=SC2086 # one word a process
wait_for_starts() { [[ -z $children ]] || wait $children; children=; }

export_services() {
  local service line
  wait_for_starts
  for service in $(servers); do
    if [[ -s $work/$service.env ]]; then
      while read -r line; do export "${line?}"; done <"$work/$service.env"
    else
      tail -n 20 "$work/$service.log" "$work/$service/setup.log" 2>/dev/null
      note_missing "$service" "it did not start"
    fi
  done
}

stop_services() {
  local pid server
  remove_start_policy
  wait_for_starts
  [[ ! -f $work/postgres/data/postmaster.pid ]] || as_database_user pg_ctl -D "$work/postgres/data" -m immediate -s -w stop
  [[ ! -d $work/samba ]] || scripts/servers/samba-dc stop "$work/samba"
  for server in openldap slurm kube-apiserver; do
    [[ ! -d $work/$server ]] || "scripts/servers/$server" stop "$work/$server"
  done
  if [[ -f $work/redis.pid ]] && pid=$(<"$work/redis.pid") && kill "$pid"; then
    for _ in {1..50}; do [[ ! -f $work/redis.pid ]] || sleep 0.1; done
  fi
}
