from farm.models.catalogue import Contract, Counterparty, Product, ProductChange, Tank
from farm.models.people import ApiToken, Membership, Role, User
from farm.models.sites import Site, SiteRecord, mass_places

__all__ = [
    "ApiToken",
    "Contract",
    "Counterparty",
    "Membership",
    "Product",
    "ProductChange",
    "Role",
    "Site",
    "SiteRecord",
    "Tank",
    "User",
    "mass_places",
]
