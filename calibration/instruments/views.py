from calibration.instruments.models import Instrument
from farm.pages import DetailPage


class InstrumentPage(DetailPage):
    model = Instrument
    facts = ("kind", "type_number", "serial")
