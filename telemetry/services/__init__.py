from telemetry.services.devices import (
    SETS_THRESHOLDS,
    add_sensors,
    copy_channels,
    issue_token,
    remove_channel,
    remove_device,
    revoke_token,
    save_channel,
    save_device,
    save_watch,
)

__all__ = [
    "SETS_THRESHOLDS",
    "add_sensors",
    "copy_channels",
    "issue_token",
    "remove_channel",
    "remove_device",
    "revoke_token",
    "save_channel",
    "save_device",
    "save_watch",
]
