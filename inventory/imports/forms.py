from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms import Form
from common.importing.forms import AS_THE_FILE_SAYS, FileForm, decimal_mark_field
from farm.models import Tank


class UploadForm(FileForm):
    tank = forms.ModelChoiceField(Tank.objects.all(), label=_("Tank"), required=False, empty_label=AS_THE_FILE_SAYS[1])
    decimal_mark = decimal_mark_field()


class DecisionForm(Form):
    # The page writes the field itself: after a refusal it names the preview on show, not the one that was sent.
    preview = forms.CharField(max_length=64, required=False)
