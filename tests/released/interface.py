"""Reads off the interface that a release shows: names, parameters, flags, JSON keys, statuses."""

import hashlib
import inspect
import json
import subprocess
import sys
from importlib import import_module

import typer


def resolve(name):
    module, _, path = name.partition(":")
    found = import_module(module)
    for part in path.split("."):
        found = getattr(found, part)
    return found


def parameters(function):
    """Each parameter as its name, its kind, and whether a call must give it."""
    return [
        [p.name, p.kind.name, p.default is p.empty and not p.kind.name.startswith("VAR_")]
        for p in inspect.signature(function).parameters.values()
    ]


def defaults(function):
    """The defaults that are a number, a word or a truth value."""
    found = inspect.signature(function).parameters.values()
    return {p.name: p.default for p in found if isinstance(p.default, int | float | str)}


def flags(command):
    app = typer.Typer(add_completion=False)
    app.command()(import_module(f"matchaudit.cli.commands.{command}").command)
    found = typer.main.get_command(app).params
    return sorted(flag for each in found for flag in each.opts if flag.startswith("-"))


def digest(file):
    return hashlib.sha256(file.read_bytes()).hexdigest()[:16]


def key_paths(value, prefix=""):
    if isinstance(value, list):
        return {path for item in value for path in key_paths(item, prefix)}
    if isinstance(value, dict):
        nested = (key_paths(item, f"{prefix}{key}.") for key, item in value.items())
        return {prefix + key for key in value}.union(*nested)
    return set()


def call(line, folder):
    """The exit status of a command line, and the keys in its JSON."""
    command = [sys.executable, "-m", "matchaudit", *line.split(), "--json"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    return done.returncode, key_paths([json.loads(row) for row in done.stdout.splitlines()])
