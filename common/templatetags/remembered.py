"""`{% remembered KEY %}…{% endremembered %}` draws its content once for each key, language and time zone.

The key must hold every value that the content shows. Then nothing can go stale, and nothing needs clearing.
"""

from typing import Any

from django import template
from django.utils import timezone, translation

register = template.Library()
MOST_KEPT = 4000


class Remembered(template.Node):
    def __init__(self, keys: list[Any], content: template.NodeList) -> None:
        self.keys, self.nodelist = keys, content
        self.drawn: dict[Any, str] = {}

    def render(self, context: template.Context) -> str:
        key = translation.get_language(), timezone.get_current_timezone(), *(key.resolve(context) for key in self.keys)
        if (text := self.drawn.get(key)) is None:
            if len(self.drawn) >= MOST_KEPT:
                self.drawn.clear()
            text = self.drawn[key] = self.nodelist.render(context)
        return text


@register.tag
def remembered(parser: Any, token: Any) -> Remembered:
    keys = [parser.compile_filter(name) for name in token.split_contents()[1:]]
    content = parser.parse(["endremembered"])
    parser.delete_first_token()
    return Remembered(keys, content)
