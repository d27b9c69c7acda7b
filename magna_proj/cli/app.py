import threading
import webbrowser

import click

from magna_proj.app.server import serve
from magna_proj.cli import output
from magna_proj.messages import Message


@click.command("app")
@click.option("--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="The port to listen on [any free].")
@click.option("--no-browser", is_flag=True, help="Only print the link.")
def command(port: int, no_browser: bool) -> None:
    """Open the page that does the same without a terminal.

    It runs on this computer alone, and needs no internet.

    \b
    Example:
      magna app
    """

    def announce(link: str) -> None:
        output.echo(link)
        output.say(Message("Open that link if the browser does not. Keep this window open; Ctrl-C ends the page."))
        if not no_browser:  # a browser in the terminal would not return
            threading.Thread(target=webbrowser.open, args=[link], daemon=True).start()

    serve(port, announce)
