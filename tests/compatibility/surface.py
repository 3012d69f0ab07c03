"""Prints what a program can use of whichever version is on the path, as a list of facts.

Its argument is JSON: the public names of each module. A later version must have every fact.
"""

import inspect
import json
import re
import sys
from dataclasses import fields
from importlib import import_module

import django

PACKAGES = ("webhooks", "deliveries", "webhooks_project")


def is_ours(thing):
    return (getattr(thing, "__module__", None) or "").partition(".")[0] in PACKAGES


def arguments(label, function, skipped=0):
    for place, each in enumerate(list(inspect.signature(function).parameters.values())[skipped:]):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            continue
        if each.kind != each.KEYWORD_ONLY:
            yield f"{label} takes {each.name} in place {place}"
        yield f"{label} takes {each.name}"
        if each.default is each.empty:
            yield f"{label} requires {each.name}"


def members(label, kind):
    for base in filter(is_ours, kind.__mro__):
        for name in [*vars(base), *vars(base).get("__annotations__", ())]:
            if not name.startswith("_") and name != "Meta":
                yield f"{label} has {name}"
                if inspect.isfunction(method := getattr(kind, name, None)) and is_ours(method):
                    has_self = not isinstance(inspect.getattr_static(kind, name), staticmethod)
                    yield from arguments(f"{label}.{name}", method, skipped=has_self)


def python(public):
    for module, names in public.items():
        for name in names.split():
            try:
                thing = getattr(import_module(module), name)
            except (ImportError, AttributeError):
                continue  # It came with a later version.
            label = f"{module}.{name}"
            if inspect.isfunction(thing):
                yield from arguments(label, thing)
            elif inspect.isclass(thing):
                yield from members(label, thing)
                if manager := getattr(thing, "objects", None):
                    yield from members(f"{label}.objects", type(manager.all()))


def commands():
    from django.core.management import get_commands, load_command_class

    for name, app in get_commands().items():
        if app.partition(".")[0] in PACKAGES:
            usage = load_command_class(app, name).create_parser("tenterhook", name).format_usage()
            for word in {name, *re.findall(r"(?<![\w-])--?[a-z][\w-]*", usage)}:
                yield f"the command {name} takes {word}"


def settings():
    from webhooks.conf import Conf

    return (f"the setting {field.name} exists" for field in fields(Conf))


def routes(patterns, prefix=""):
    for entry in patterns:
        path = prefix + re.sub(r"\(\?P<\w+>[^)]+\)|<[\w:]+>", "ID", str(entry.pattern).lstrip("^"))
        if hasattr(entry, "url_patterns"):
            yield from routes(entry.url_patterns, path)
        else:
            for method in getattr(entry.callback, "actions", None) or ["any"]:
                yield f"the route {path.removesuffix('$').removesuffix('/?')} takes {method}"


def api():
    from drf_spectacular.generators import SchemaGenerator

    document = SchemaGenerator().get_schema(public=True)

    def properties(label, schema, depth=0):
        if reference := schema.get("$ref"):
            schema = document["components"]["schemas"][reference.rpartition("/")[2]]
        for part in [*schema.get("allOf", ()), *filter(None, [schema.get("items")])]:
            yield from properties(label, part, depth)
        for name, part in schema.get("properties", {}).items() if depth < 3 else ():
            yield f"{label} {name}"
            yield from properties(f"{label} {name}", part, depth + 1)

    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            label = f"{method} {path}"
            yield from (f"{label} takes {p['name']}" for p in operation.get("parameters", ()))
            bodies = {"accepts": operation.get("requestBody", {})}
            bodies |= {f"gives {s}": r for s, r in operation["responses"].items() if s[0] == "2"}
            for verb, body in bodies.items():
                yield f"{label} {verb}" if body else label
                for content in body.get("content", {}).values():
                    yield from properties(f"{label} {verb}", content.get("schema", {}))


if __name__ == "__main__":
    django.setup()
    from django.urls import get_resolver

    facts = [*python(json.loads(sys.argv[1])), *commands(), *settings()]
    print(json.dumps([*facts, *routes(get_resolver().url_patterns), *api()]))
