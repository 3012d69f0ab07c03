from prometheus_client.parser import text_string_to_metric_families


def scrape(api):
    """Each sample's value, by its name and then its labels' values."""
    text = api.call("GET", "/metrics").text
    samples = (s for family in text_string_to_metric_families(text) for s in family.samples)
    return {(sample.name, *sample.labels.values()): sample.value for sample in samples}
