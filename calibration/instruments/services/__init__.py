from calibration.instruments.services.register import record_repair, record_verification, save_instrument

__all__ = ["record_repair", "record_verification", "save_instrument"]
