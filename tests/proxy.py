"""A real nginx on a loopback port, running the server block of docs/operation.md."""

import contextlib
import os
import re
import shutil
import ssl
import subprocess
from pathlib import Path

import httpx

from tests import stack

MANUAL = Path(__file__).parents[1] / "docs" / "operation.md"
TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


class Nginx(contextlib.AbstractContextManager):
    """Only the block's ports and certificate are replaced, and then any `changes` to its text."""

    def __init__(self, folder, upstream_port, changes=None):
        program = shutil.which("nginx", path="/usr/sbin") or stack.program("nginx")
        self.port = stack.free_port()
        self.origin = f"https://127.0.0.1:{self.port}"
        self.url = f"{self.origin}/pilecal"
        block = re.search(r"```nginx\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1]
        places = {
            "listen 443": f"listen 127.0.0.1:{self.port}",
            "127.0.0.1:8000": f"127.0.0.1:{upstream_port}",
            "/etc/ssl/example.com": f"{folder}/site",
        }
        for old, new in ((changes or {}) | places).items():
            assert old in block, old
            block = block.replace(old, new)
        paths = "".join(f"{kind}_temp_path {folder}/{kind};\n" for kind in TEMPORARY)
        user = "user root;" if os.geteuid() == 0 else ""  # or it could not write in the folder
        (folder / "nginx.conf").write_text(
            f"{user} daemon off; pid {folder}/pid; events {{}}\n"
            f"http {{ access_log off;\n{paths}{block}}}"
        )
        trust = ssl.create_default_context(cafile=_certificate(folder))
        self.http = httpx.Client(base_url=self.url, verify=trust, timeout=60, trust_env=False)
        log = folder / "nginx.log"
        self.process = subprocess.Popen([program, "-e", log, "-c", folder / "nginx.conf"])
        stack.until(lambda: stack.listening(self.port) or self.process.poll() is not None)
        assert self.process.poll() is None, log.read_text()

    def __exit__(self, *_):
        self.http.close()
        stack.kill_tree(self.process)


def _certificate(folder):
    command = [stack.program("openssl"), "req", "-x509", "-nodes", "-days", "2"]
    command += ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1"]
    command += ["-subj", "/CN=pilecal", "-addext", "subjectAltName=IP:127.0.0.1"]
    command += ["-keyout", "site.key", "-out", "site.crt"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder / "site.crt"
