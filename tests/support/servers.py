"""Real servers of a test's own, each a process on loopback that can be stopped, hung and brought back."""

import json
import os
import pwd
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import sqlalchemy as sa

from tests.support.needs import ROOT, free_port, lacking, program

PASSWORD = "p@ss/w:rd %41"


class Server:
    """Use as a context manager."""

    stop_signal = signal.SIGKILL
    unprivileged = False  # database servers refuse to run as root

    def __enter__(self):
        self.folder, self.port = Path(tempfile.mkdtemp(prefix="boilerhouse-server-")), free_port()
        self.as_user = {}
        if self.unprivileged and os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            os.chown(self.folder, nobody.pw_uid, nobody.pw_gid)
            self.as_user = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        self.process = None
        try:
            self.prepare()
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        if self.process:
            self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)

    def prepare(self):
        pass

    def run(self, *argv):
        done = subprocess.run(argv, cwd=self.folder, capture_output=True, text=True, check=False, **self.as_user)
        assert done.returncode == 0, done.stdout + done.stderr

    def start(self):
        log = self.folder / "output.txt"
        with log.open("ab") as output:
            folder = self.folder if self.unprivileged else ROOT
            self.process = subprocess.Popen(self.argv(), cwd=folder, stdout=output, stderr=output, **self.as_user)
        deadline = time.monotonic() + 90
        while not self.answers():
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise ChildProcessError(f"the server did not start:\n{log.read_text()[-2000:]}")
            time.sleep(0.05)

    def answers(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def stop(self):
        self.process.send_signal(self.stop_signal)
        self.process.wait(60)

    @contextmanager
    def stopped(self):
        self.stop()
        try:
            yield
        finally:
            self.start()

    @contextmanager
    def hung(self):
        """Connections are accepted, and nothing answers."""
        self.process.send_signal(signal.SIGSTOP)
        os.waitpid(self.process.pid, os.WUNTRACED)
        children = psutil.Process(self.process.pid).children(recursive=True)
        try:
            for child in children:
                with suppress(psutil.NoSuchProcess):
                    child.suspend()
            yield
        finally:
            for child in children:
                with suppress(psutil.NoSuchProcess):
                    child.resume()
            self.process.send_signal(signal.SIGCONT)


class Device(Server):
    """It serves what `show` was last given, and notes each request. See `tests.support.devices`."""

    def __init__(self, kind, state, *arguments):
        self.kind, self.state, self.arguments = kind, state, arguments

    def prepare(self):
        self.show(self.state)

    def argv(self):
        return [sys.executable, "-m", "tests.support.devices", self.kind, self.folder, str(self.port), *self.arguments]

    def show(self, state):
        (self.folder / "new.json").write_text(json.dumps(state))
        (self.folder / "new.json").replace(self.folder / "state.json")

    def requests(self):
        """Since the last call."""
        path = self.folder / "requests.txt"
        lines = path.read_text().splitlines() if path.exists() else []
        path.write_text("")
        return lines


class Database(Server):
    """`url` is for the user `reader`, who has a password, and every right: only the product holds itself back."""

    unprivileged = True

    def admin(self):
        return sa.create_engine(self.admin_url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)

    def execute(self, *statements):
        with self.admin().connect() as connection:
            results = [connection.execute(sa.text(statement.replace(":", r"\:"))) for statement in statements]
            return results[-1].all() if results[-1].returns_rows else None

    def answers(self):
        with suppress(sa.exc.OperationalError):
            return bool(self.execute("SELECT 1"))
        return False


class PostgreSql(Database):
    stop_signal = signal.SIGINT

    def prepare(self):
        versions = sorted(Path("/usr/lib/postgresql").glob("*/bin/postgres"))
        self.programs = versions[-1].parent if versions else lacking("PostgreSQL is not installed")
        self.run(self.programs / "initdb", "-D", "data", "-U", "admin", "-A", "trust", "-E", "UTF8", "--no-sync")
        rules = "host all admin 127.0.0.1/32 trust\nhost all reader 127.0.0.1/32 scram-sha-256\n"
        (self.folder / "data" / "pg_hba.conf").write_text(rules)
        self.admin_url = f"postgresql+psycopg://admin@127.0.0.1:{self.port}/postgres"
        self.url = f"postgresql://reader@127.0.0.1:{self.port}/postgres"

    def __enter__(self):
        super().__enter__().execute(f"CREATE USER reader SUPERUSER PASSWORD '{PASSWORD}'")
        return self

    def argv(self):
        settings = ["listen_addresses=127.0.0.1", "unix_socket_directories=", "fsync=off", "timezone=Asia/Tokyo"]
        settings += ["log_statement=all", "log_line_prefix=%u>"]
        return [self.programs / "postgres", "-D", "data", "-p", str(self.port), *(f"--{one}" for one in settings)]

    def statements(self):
        """All that `reader` has sent, from the server's own log."""
        lines = (self.folder / "output.txt").read_text().splitlines()
        return [line.split(": ", 2)[2] for line in lines if line.startswith(("reader>LOG:  stat", "reader>LOG:  exec"))]


class MariaDb(Database):
    stop_signal = signal.SIGTERM

    def prepare(self):
        self.program = program("mariadbd", "/usr/sbin/mariadbd")
        self.options = ["--no-defaults", f"--datadir={self.folder}/data", "--innodb-log-file-size=4M"]
        self.options += ["--innodb-flush-method=nosync", "--innodb-use-native-aio=0"]
        self.run(program("mariadb-install-db"), *self.options, "--auth-root-authentication-method=normal")
        self.admin_url = f"mariadb+pymysql://root@127.0.0.1:{self.port}/test"
        self.url = f"mariadb://reader@127.0.0.1:{self.port}/test"

    def __enter__(self):
        super().__enter__().execute(f"GRANT ALL ON *.* TO reader@'127.0.0.1' IDENTIFIED BY '{PASSWORD}'")
        return self

    def argv(self):
        listening = ["--bind-address=127.0.0.1", f"--port={self.port}", f"--socket={self.folder}/socket"]
        logging = ["--general-log", "--log-output=TABLE", "--skip-name-resolve", "--character-set-server=utf8mb4"]
        return [self.program, *self.options, *listening, *logging]

    def statements(self):
        logged = "SELECT argument FROM mysql.general_log WHERE user_host LIKE 'reader%' AND command_type = 'Query'"
        return [row[0] for row in self.execute(logged)]
