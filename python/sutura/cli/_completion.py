"""Answers a shell that asks how a command line may go on."""

import click
from click.shell_completion import shell_complete


def complete(root: click.Group, variable: str, instruction: str) -> int:
    """Print the script or the completions that `instruction` asks for, and return the exit status."""
    _offer_files(root)
    return shell_complete(root, {}, "sutura", variable, instruction)


def _offer_files(command: click.Command) -> None:
    # Paths are plain strings to the commands, which word their own errors.
    for parameter in command.params:
        if parameter.type is click.STRING:
            parameter.type = click.Path(readable=False)
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            if inner := command.get_command(context, name):
                _offer_files(inner)
