from django.utils.translation import gettext_lazy as _

from farm import registry

registry.menu.append(registry.MenuItem("setup", _("About Tankfarm"), "about:about", 99))
