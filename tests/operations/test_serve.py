import re
import signal
import socket

import psutil
import psycopg
import requests

from portal.embedded import addresses
from portal.operations.priority import AT_ONCE
from portal.operations.trial import Installation, wait_until
from portal.processes import end, is_alive


def test_a_busy_port_is_named_before_anything_starts(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        done = Installation(tmp_path).run("serve", "--port", port)
    assert done.returncode == 2
    assert (
        done.stderr == f"Port {port} is already in use. Stop the program that has it, or choose another with --port.\n"
    )
    assert not (tmp_path / "postgres").exists()


def test_a_portal_from_first_start_to_ctrl_c(tmp_path):
    tmp_path.chmod(0o700)
    home = tmp_path / ("a folder closed to others, with a name too long for a socket " * 2) / "home"
    with Installation(home).serving() as portal:
        assert portal.health().status_code == 200
        assert requests.get(f"{portal.url}/static/css/portal.css", timeout=30).ok

        set_up_link = re.search(r"\S+/set-up/\S+", portal.output())[0]
        assert "Set up the portal" in requests.get(set_up_link, timeout=30).text
        assert portal.run("recover").stdout.startswith(f"{portal.url}/set-up/")

        doctor = portal.run("doctor")
        assert (doctor.returncode, doctor.stdout.splitlines()[-1]) == (0, "Nothing is broken."), doctor.stdout
        assert "already running" in portal.run("serve", "--port=0").stderr

        web, url = portal.process("web"), addresses.database_url(home)
        with (
            psycopg.connect(url, application_name="web") as page,
            psycopg.connect(url, application_name=f"qc_run_bench_{AT_ONCE}_trial_1") as edit,
            psycopg.connect(url, application_name="qc") as check,
        ):
            lowered = [psutil.Process(check.info.backend_pid), portal.process("checks")]
            wait_until(lambda: all(each.nice() >= 10 for each in lowered), 30, "the checks to give way to pages")
            assert psutil.Process(page.info.backend_pid).nice() == web.nice() == portal.server.nice()
            assert psutil.Process(edit.info.backend_pid).nice() == portal.process("edits").nice() == web.nice()

        end([web], signal.SIGKILL, seconds=5)
        wait_until(lambda: portal.process("web"), 30, "a new web server")
        assert portal.health().status_code == 200

        family = portal.server.children(recursive=True)
        assert {"postgres", "redis-server"} <= {process.name() for process in family}
        portal.server.send_signal(signal.SIGINT)
        assert portal.server.wait(90) == 0
        wait_until(lambda: not any(map(is_alive, family)), 10, "every process to end")
    assert "Traceback" not in portal.output()
    assert not addresses.socket_folder(home, "postgres").exists()
