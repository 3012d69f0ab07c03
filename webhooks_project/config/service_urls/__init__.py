"""Reading DATABASE_URL, REDIS_URL and EMAIL_URL into the settings that they stand for.

Each form means what it does in the library that documents it, or is refused with the cause.
"""

from webhooks_project.config.service_urls.brokers import broker
from webhooks_project.config.service_urls.databases import database
from webhooks_project.config.service_urls.mail_servers import mail, sender

__all__ = ["broker", "database", "mail", "sender"]
