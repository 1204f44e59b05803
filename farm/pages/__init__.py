"""The kinds of page that every app builds on."""

from farm.pages.base import Page, hold_choices_to_site
from farm.pages.reading import PAGE_SIZE, DetailPage, ListPage, edit_link
from farm.pages.writing import EditPage, FormPage, SecretPage

__all__ = [
    "PAGE_SIZE",
    "DetailPage",
    "EditPage",
    "FormPage",
    "ListPage",
    "Page",
    "SecretPage",
    "edit_link",
    "hold_choices_to_site",
]
