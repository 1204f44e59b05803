from django.utils.functional import Promise

# Text for people: translated already, or when it is shown.
Text = str | Promise
