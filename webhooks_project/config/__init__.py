"""Reading the environment and `.env`, for `settings`.

It is a package apart because `up` needs it before the settings load, and any import from
`settings` loads them.
"""
