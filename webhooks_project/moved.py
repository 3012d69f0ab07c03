"""The paths and names of earlier releases, and where they are now."""

from webhooks.aliases import Aliases, relocated

PORTAL = "webhooks_project.portal"
MODULES = {
    **relocated(PORTAL, "deliveries", "snippets snippets.node snippets.python snippets.recipe"),
    **relocated(PORTAL, "deliveries", "snippets.templates"),
    **relocated(PORTAL, "deliveries.portal", "actions forms views.acting views.endpoints"),
    **relocated(PORTAL, "deliveries.portal", "views.log views.reference"),
}
ALIASES = Aliases(MODULES, {})
ALIASES.install()
