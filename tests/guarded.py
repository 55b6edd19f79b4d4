"""Servers as a careful team runs them: with passwords, with TLS, and behind PgBouncer."""

import contextlib
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import psycopg

from tests import stack

PASSWORD = "right-s3cret"


def certificate(folder, name):
    """A self-signed certificate for 127.0.0.1, which is its own authority, and its key."""
    public, key = folder / f"{name}.pem", folder / f"{name}.key"
    options = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2"
    names = ["-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1"]
    command = [stack.program("openssl"), *options.split(), *names, "-out", public, "-keyout", key]
    subprocess.run(command, check=True, capture_output=True)
    return public, key


class TlsRedis(stack.Redis):
    def __init__(self, folder):
        self.authority, key = certificate(folder, "redis")
        self.port = stack.free_port()
        self.url = f"rediss://:{PASSWORD}@127.0.0.1:{self.port}/0"
        self._command = [
            *(stack.program("redis-server"), "--save", "", "--bind", "127.0.0.1", "--dir", folder),
            *("--port", "0", "--tls-port", str(self.port), "--tls-auth-clients", "no"),
            *("--tls-cert-file", self.authority, "--tls-key-file", key, "--requirepass", PASSWORD),
        ]
        self.start()


class GuardedPostgres(stack.Postgres):
    """It offers TLS, and asks the role `guarded` for its password."""

    def __init__(self):
        super().__init__()
        data = Path(self._folder, "data")
        self.authority, key = certificate(data, "postgres")
        if self._user:
            shutil.chown(key, self._user)
        with psycopg.connect(self.new_database()) as connection:
            connection.execute(f"CREATE ROLE guarded LOGIN SUPERUSER PASSWORD '{PASSWORD}'")
        rules = "host all guarded 127.0.0.1/32 scram-sha-256\nhost all all 127.0.0.1/32 trust\n"
        (data / "pg_hba.conf").write_text(rules)
        with (data / "postgresql.conf").open("a") as settings:
            settings.write(
                f"ssl = on\nssl_cert_file = '{self.authority}'\nssl_key_file = '{key}'\n"
            )
            settings.write("fsync = off\n")  # or each restart takes seconds
        self.run("pg_ctl", "-D", "data", "-m", "fast", "-w", "stop")
        self.start()

    def new_guarded_database(self):
        return self.new_database().replace("pilecal@", f"guarded:{PASSWORD}@")


class PgBouncer(contextlib.AbstractContextManager):
    """Transaction mode, with two sessions that change hands at every transaction."""

    def __init__(self, postgres):
        program = stack.program("pgbouncer", "/usr/sbin/pgbouncer")
        self._postgres, self.port = postgres, stack.free_port()
        self._folder = Path(tempfile.mkdtemp(prefix="pilecal-pgbouncer-"))
        self._folder.chmod(0o755)
        lines = [
            "[databases]",
            f"* = host=127.0.0.1 port={postgres.port} user=pilecal",
            "[pgbouncer]",
            "listen_addr = 127.0.0.1",
            f"listen_port = {self.port}",
            "unix_socket_dir =",
            "auth_type = any",
            "pool_mode = transaction",
            "default_pool_size = 2",
            "server_round_robin = 1",
        ]
        settings = self._folder / "pgbouncer.ini"
        settings.write_text("\n".join([*lines, ""]))
        user = "nobody" if os.geteuid() == 0 else None  # it refuses to run as root
        self.process = subprocess.Popen([program, settings], user=user, stderr=subprocess.DEVNULL)
        stack.until(lambda: stack.listening(self.port))

    def new_database(self):
        return self._postgres.new_database().replace(f":{self._postgres.port}/", f":{self.port}/")

    def __exit__(self, *_):
        stack.kill_tree(self.process)
        shutil.rmtree(self._folder)
