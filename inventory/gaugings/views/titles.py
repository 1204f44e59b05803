from farm.pages import ActionPage

__all__ = ["ActionPage"]
