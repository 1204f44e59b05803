from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms import Form
from common.spreadsheets import ACCEPTED_EXTENSIONS
from farm.models import Tank

DECIMAL_MARKS = [("", _("As the file shows")), (",", _("Comma: 856,0")), (".", _("Point: 856.0"))]


class UploadForm(Form):
    file = forms.FileField(label=_("File"), widget=forms.FileInput({"accept": ACCEPTED_EXTENSIONS}))
    tank = forms.ModelChoiceField(
        Tank.objects.all(), label=_("Tank"), required=False, empty_label=_("As the file says")
    )
    decimal_mark = forms.ChoiceField(label=_("Decimal mark"), choices=DECIMAL_MARKS, required=False)


class DecisionForm(Form):
    preview = forms.CharField(max_length=64, required=False, widget=forms.HiddenInput)
