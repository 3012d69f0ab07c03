from urllib.parse import unquote

from django import forms

from deliveries.destinations.brokers.form import BrokerForm, Schemes, certificate_fields
from webhooks.errors import invalid

#: AMQP gives a name one byte for its length.
LONGEST_NAME = 255


def virtual_host(server_url: str) -> str:
    """A URL that ends with a slash means the default one too, as RabbitMQ's clients read it."""
    return unquote(server_url.partition("://")[2].partition("/")[2]) or "/"


def fits(name: str) -> None:
    if len(name.encode(errors="replace")) > LONGEST_NAME or not name.isprintable():
        raise invalid(f"Use at most {LONGEST_NAME} bytes of visible characters.")


class RabbitMqForm(BrokerForm):
    schemes = Schemes("amqps", "amqp", {"amqps": 5671, "amqp": 5672})

    server_url = forms.CharField(
        label="Server URL",
        max_length=1500,
        widget=forms.TextInput({"placeholder": "amqps://mq.example.com/vhost", "inputmode": "url"}),
        help_text="The path is the virtual host. A user name and a password in the URL are moved "
        "to the fields below.",
    )
    exchange = forms.CharField(
        required=False,
        validators=[fits],
        help_text="Leave it empty to send straight to the queue that the routing key names.",
    )
    routing_key = forms.CharField(
        required=False,
        validators=[fits],
        help_text="With an exchange, leave it empty to use each event's type.",
    )
    ca_certificate, client_certificate = certificate_fields()

    def clean_server_url(self) -> str:
        url = super().clean_server_url()
        fits(virtual_host(url))
        return url

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.get("exchange") == self.cleaned_data.get("routing_key") == "":
            self.add_error("routing_key", invalid("Give an exchange, or a queue's name here."))
