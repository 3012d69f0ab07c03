"""Writing and showing Markdown, and linking to the public guide."""

from django import template
from django.urls import NoReverseMatch, reverse

from deliveries import markup, snippets
from webhooks.conf import conf

register = template.Library()

register.filter("md_text", markup.text)
register.filter("md_paragraphs", markup.paragraphs)
register.filter("md_code", markup.code)
register.filter("md_fenced", markup.fenced)
register.filter("md_to_html", markup.inline_html)
register.filter(snippets.at_any_age)


@register.filter
def md_cell(markdown: str) -> str:
    """In a table, a bar ends the cell even inside code."""
    return markdown.replace("|", r"\|")


@register.simple_tag
def guide_url() -> str:
    """Empty if the guide is off, or a host has not mounted it."""
    try:
        return reverse("webhooks_guide:page") if conf().public_docs else ""
    except NoReverseMatch:
        return ""
