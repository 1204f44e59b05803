from labs.models.catalogue import Indicator, Limit, Method
from labs.models.samples import Analysis, Sample

__all__ = ["Analysis", "Indicator", "Limit", "Method", "Sample"]
