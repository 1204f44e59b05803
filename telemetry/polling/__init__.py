"""Asking Modbus devices for their readings. Nothing here writes to a device."""
