"""The types of words shown to people."""

from django.utils.functional import Promise

# Text, or a translation that is looked up when it is shown.
Label = str | Promise
# Labelled values, as the `facts` tag lists them.
Facts = list[tuple[Label, object]]
