from django import forms

from deliveries.destinations.brokers.form import BrokerForm, Schemes, certificate_fields
from webhooks.errors import invalid

MECHANISMS = ("PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512")


class KafkaForm(BrokerForm):
    schemes = Schemes("kafka+ssl", "kafka", {"kafka+ssl": 9093, "kafka": 9092})

    server_url = forms.CharField(
        label="Bootstrap server",
        max_length=1500,
        widget=forms.TextInput({"placeholder": "kafka.example.com:9093"}),
        help_text="One host and its port. It is reached over TLS, and names the other brokers.",
    )
    sasl_mechanism = forms.ChoiceField(
        label="SASL mechanism", choices=[(name, name) for name in MECHANISMS], initial="PLAIN"
    )
    topic = forms.RegexField(
        r"^(?!\.\.?\Z)[A-Za-z0-9._-]{1,249}\Z",
        strip=True,
        error_messages={"invalid": "Use up to 249 letters, digits, dots, hyphens and underscores."},
    )
    ca_certificate, client_certificate = certificate_fields()

    def clean_server_url(self) -> str:
        given = self.cleaned_data["server_url"]
        if "," in given.rpartition("@")[2]:
            raise invalid("Give only one server. It names the others.")
        if given.upper().startswith("SASL_SSL://") or "://" not in given:
            self.cleaned_data["server_url"] = f"kafka+ssl://{given.split('://', 1)[-1]}"
        url = super().clean_server_url()
        if url.count("/") > 2:
            raise invalid("Give only the host and the port.")
        return url
