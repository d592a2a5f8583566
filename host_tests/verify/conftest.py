import pytest

from mbiled_host.cli import main
from mbiled_host.deploy import ports
from mbiled_host.verify import link
from verify.support import SimulatedRepl, write_panel


@pytest.fixture
def repl(monkeypatch):
    repl = SimulatedRepl()
    monkeypatch.setattr(link, "Repl", repl)
    monkeypatch.setattr(link, "ask_runtime", lambda repl: repl.runtime)
    monkeypatch.setattr(ports, "find_ports", lambda port: ports.BoardPorts(repl.device))
    return repl


@pytest.fixture
def verify(repl, tmp_path, monkeypatch, capsys):
    """Runs the command on settings, a panel's name or nothing, and returns its status and all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(panel, *flags):
        names = [write_panel(tmp_path, panel)] if isinstance(panel, dict) else [panel] if panel else []
        return main(["verify", *names, *flags]), "".join(capsys.readouterr())

    return run
