"""The kinds of page that every app builds on."""

from farm.pages.base import Page, TankInQuery, hold_choices_to_site
from farm.pages.reading import PAGE_SIZE, DetailPage, ListPage, edit_link
from farm.pages.writing import ActionPage, EditPage, FormPage, SecretPage

__all__ = [
    "PAGE_SIZE",
    "ActionPage",
    "DetailPage",
    "EditPage",
    "FormPage",
    "ListPage",
    "Page",
    "SecretPage",
    "TankInQuery",
    "edit_link",
    "hold_choices_to_site",
]
