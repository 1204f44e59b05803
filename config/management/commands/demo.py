from argparse import ArgumentParser

from django.conf import settings
from django.core.management import CommandError

from config.demo import folder
from config.management.commands import serve


class Command(serve.Command):
    help = "Serves a generated tank farm, apart from your own data."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--fresh", action="store_true", help="generate the farm anew, dropping today's changes")

    def prepare(self) -> None:
        from config.demo import generate

        if not settings.DEMO:
            raise CommandError("Start the demo as `tankfarm demo`.")
        super().prepare()
        if not folder.manifest():
            self.stdout.write("Generating the demo farm; this takes about half a minute…")
            folder.write_manifest(generate.generate())

    def announce(self, address: str) -> None:
        manifest = folder.manifest()
        self.stdout.write("All data in the demo is generated, and is made anew each day.\n")
        for login in manifest["logins"]:
            self.stdout.write(f"  login: {login:<12} password: {manifest['password']}")
        self.stdout.write(f"\nTankfarm demo is at {address}/")
