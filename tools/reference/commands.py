from inspect import cleandoc

import click

from comarc_server.cli.main import main
from tools.reference import table


def sections(group, parent):
    for name in group.list_commands(parent):
        command = group.get_command(parent, name)
        context = click.Context(command, parent, info_name=name)
        if isinstance(command, click.Group):
            yield from sections(command, context)
            continue
        rows = [
            (
                f"`{option.get_help_record(context)[0]}`",
                meaning_of(option),
                f"`{option.envvar}`" if option.envvar else "",
            )
            for option in command.params
            if isinstance(option, click.Option)
        ]
        yield f"## {context.command_path.removeprefix('comarc-server ')}"
        yield f"    {context.command_path} {' '.join(command.collect_usage_pieces(context))}"
        yield cleandoc(command.help).replace("\b\n", "")
        yield table(["Option", "Meaning", "Environment"], rows)


def meaning_of(option):
    return f"{option.help} Default: `{option.default}`." if option.show_default else option.help


def page():
    commands = "\n\n".join(sections(main, click.Context(main, info_name="comarc-server")))
    return f"""
# Commands

Results go to standard output; progress and messages to standard error. `-` as a file is standard input.
The exit status is 0 when done, 1 when done but records were rejected or fatal findings made, and 2 when the
command could not start.

{commands}
"""
