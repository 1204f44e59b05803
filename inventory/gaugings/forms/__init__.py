from inventory.gaugings.forms.gauging import GaugingForm
from inventory.gaugings.forms.readings import initial_from

__all__ = ["GaugingForm", "initial_from"]
