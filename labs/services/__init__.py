from labs.services.analyses import approve_analysis, discard_draft, record_results
from labs.services.catalogue import confirm_rules, save_indicator, save_rule
from labs.services.imports import import_upload, keep_upload
from labs.services.samples import cancel_sample, finish_sample, register_sample

__all__ = [
    "approve_analysis",
    "cancel_sample",
    "confirm_rules",
    "discard_draft",
    "finish_sample",
    "import_upload",
    "keep_upload",
    "record_results",
    "register_sample",
    "save_indicator",
    "save_rule",
]
