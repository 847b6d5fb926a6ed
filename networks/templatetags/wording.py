"""Template filters that put the command line's words into a page's."""

from django import template

from networks.core.choices import routes_label
from networks.forms.wording import without_flags

register = template.Library()
register.filter("worded", lambda message, form=None: without_flags(str(message), form))
register.filter("routes_label", routes_label)
