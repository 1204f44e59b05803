from labs.models.catalogue import Indicator, Limit, Method
from labs.models.samples import Analysis, Sample
from labs.models.uploads import Upload

__all__ = ["Analysis", "Indicator", "Limit", "Method", "Sample", "Upload"]
