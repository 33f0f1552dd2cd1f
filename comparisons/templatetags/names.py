from django import template

from comparisons.policy import Access

register = template.Library()


@register.filter
def told(name: object, access: Access) -> str:
    """`{{ measurand|told:access }}`: without the names of labs that this person may not know."""
    return access.sight.told(str(name))
