"""What a released program may rest on. Things can be added, and never removed.

`QNET_TEST_RECORD=1` adds today's surface to surface.txt.
"""

import inspect
import os
from enum import EnumType
from importlib import import_module
from pathlib import Path

import typer
from drf_spectacular.generators import SchemaGenerator

from annealing.core.settings.samplers import SAMPLERS
from experimentdb.views.schema import tables
from networks.core.solvers.registry import SOLVERS
from qnet.cli import app
from qubo.core.registry import ENCODINGS

RECORD = Path(__file__).with_name("surface.txt")
REGISTRIES = {"--sampler": SAMPLERS, "--encoding": ENCODINGS, "--solver": SOLVERS}
MODULES = (
    "qnet",
    "qnet.extend",
    "networks.core.reading",
    "networks.core.solve",
    "networks.core.result",
    "networks.core.plan",
    "experimentdb.core.errors",
    "annealing.core.samplers",
    "annealing.statistics",
    "qnet_site.startup",
)


def accepted_words(command):
    """`--flag=word` for each word of an enumeration, each built-in name of a registry, and each
    word that an option names beside FILE.
    """
    for option in command.params:
        flag = option.opts[0]
        annotation = option.type_descriptor.annotation
        if isinstance(annotation, EnumType):
            yield from (f"{flag}={word}" for word in annotation)
        elif flag in REGISTRIES:
            yield from (f"{flag}={word}" for word in REGISTRIES[flag].built_in)
        elif (option.metavar or "").endswith("|FILE"):
            yield from (f"{flag}={word}" for word in option.metavar.split("|") if word.islower())


def command_surface():
    """Yield each command with its options, and the words that they accept."""
    for name, command in typer.main.get_command(app).commands.items():
        flags = {
            flag for option in command.params for flag in (*option.opts, *option.secondary_opts)
        }
        yield f"command {name}", flags | set(accepted_words(command))


def api_surface():
    """Yield each route with the keys of its query and body, and each schema with its names."""
    schema = SchemaGenerator().get_schema(public=True)
    for path, methods in schema["paths"].items():
        for method, operation in methods.items():
            query_keys = {parameter["name"] for parameter in operation.get("parameters", ())}
            content = operation.get("requestBody", {}).get("content", {})
            body = content.get("application/json", {}).get("schema", {})
            yield f"route {method} {path}", query_keys | set(body.get("properties", ()))
    for name, component in schema["components"]["schemas"].items():
        words = set(map(str, component.get("enum", ())))
        yield f"schema {name}", set(component.get("properties", ())) | words


def python_surface():
    """Yield each public function or sampler with its parameters, and each class with its fields."""
    for module in map(import_module, MODULES):
        for name in module.__all__:
            exported = getattr(module, name)
            function = getattr(exported, "sample", exported)
            if inspect.isfunction(function):
                names = inspect.signature(function).parameters
            else:
                names = getattr(exported, "__annotations__", ())
            yield f"python {module.__name__}.{name}", set(names)


def surface():
    """Yield each command, route, reply, function and table, with the names in it."""
    yield from command_surface()
    yield from api_surface()
    yield from python_surface()
    for name, model in tables().items():
        yield f"table {name}", {field.name for field in model._meta.concrete_fields}


def test_nothing_that_was_released_is_removed():
    now = dict(surface())
    lines = (line.partition(": ") for line in RECORD.read_text().splitlines())
    released = {key.removesuffix(":"): set(names.split()) for key, _, names in lines}
    removed = {
        key: names - now.get(key, set())
        for key, names in released.items()
        if key not in now or names - now[key]
    }
    assert removed == {}
    if os.environ.get("QNET_TEST_RECORD"):
        RECORD.write_text(
            "".join(f"{key}: {' '.join(sorted(now[key]))}".rstrip() + "\n" for key in sorted(now))
        )
    else:
        assert released
