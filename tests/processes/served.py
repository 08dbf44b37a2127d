"""``apnea-web serve``, as a user runs it."""

import signal
import subprocess

from tests.processes.common import (
    PATIENCE_S,
    Api,
    clean_environment,
    create_token,
    family,
    free_port,
    is_healthy,
    kill,
    wait_for,
)


class Served:
    def __init__(self, folder, **variables):
        self.folder = folder
        self.environment = clean_environment(**{"APNEA_DATA_DIR": folder / "data", **variables})
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *error):
        everyone = family(self.process)
        try:
            self.interrupt()
        finally:
            kill(everyone)
        print(self.output)

    def start(self):
        with (self.folder / "output").open("a") as output:
            self.process = subprocess.Popen(
                ["apnea-web", "serve", "--port", str(self.port)],
                env=self.environment,
                cwd=self.folder,
                stdout=output,
                stderr=output,
            )
        wait_for(lambda: self.process.poll() is not None or is_healthy(self.url), "the server")
        assert self.process.poll() is None, self.output

    def interrupt(self):
        self.process.send_signal(signal.SIGINT)
        return self.process.wait(PATIENCE_S)

    @property
    def output(self):
        return (self.folder / "output").read_text()

    def connect(self):
        return Api(self.url, create_token(self.environment))

    def child(self, word):
        """The direct child whose command line holds ``word``."""
        children = family(self.process)[0].children()
        return next(child for child in children if word in " ".join(child.cmdline()[:5]))
