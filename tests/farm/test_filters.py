from django.utils import translation

from farm import filters
from farm.models import Tank


def test_a_generated_label_is_translated_after_the_schema_read_the_filter():
    class ByKind(filters.FilterSet):
        class Meta:
            model = Tank
            fields = ["kind"]

    assert ByKind.base_filters["kind"].field.label is None  # As the schema's generator reads it.
    for language, label in [("ru", "Тип резервуара"), ("en", "Tank type")]:
        with translation.override(language):
            assert ByKind().form["kind"].label == label
