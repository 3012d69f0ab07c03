from django.core import mail

from webhooks_project.config import service_urls


def configured_mailer(settings):
    """Puts the environment's EMAIL_URL in force, and returns the backend that Django makes."""
    for name, value in service_urls.mail().items():
        setattr(settings, name, value)
    return mail.mailers.default if hasattr(mail, "mailers") else mail.get_connection()
