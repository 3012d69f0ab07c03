"""Transformations for tests."""

import json

from webhooks.sandbox.protocol import ScriptCall

LOOP = "for (;;);"
#: A built-in function that the engine cannot interrupt.
STUCK = "'a'.repeat(1e6).indexOf('a'.repeat(5e5) + 'b');"
ALLOCATE = "const all = []; for (;;) all.push(new ArrayBuffer(3e7));"


def script(statements=""):
    """The statements are on line 2."""
    return f"function handler(w) {{\n{statements}\nreturn w;\n}}"


def call(statements="", payload="{}", key="endpoint", organization=""):
    facts = json.dumps({"eventType": "a.b", "method": "POST", "url": "https://a.test/"})
    parts = (script(statements), facts.encode(), payload.encode())
    return ScriptCall(key, *parts, 2**21, organization=organization)
