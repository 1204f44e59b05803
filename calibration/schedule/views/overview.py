"""The schedule as a list and as a year's calendar, and its prints."""

from collections.abc import Iterator, Sequence
from datetime import date

import django_tables2 as tables
from django.http import Http404, HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_tables2 import RequestConfig

from calibration.schedule import forms, printing
from calibration.schedule import year as yearly
from calibration.schedule.agenda import TONES, Status, Work, agenda
from calibration.schedule.crowding import crowdings
from calibration.schedule.models import Job
from calibration.schedule.services import SETTING_ROLES
from common import files
from common.tables import Table, export
from common.templatetags.ui import badge
from farm.models import Role, Site
from farm.pages import PAGE_SIZE, Page
from farm.registry import Link

SCHEDULE = (_("Verification schedule"), "schedule:list")


def chosen_work(site: Site, search: str = "", job: str = "", status: str = "") -> list[Work]:
    """What is next; or, for the status `done`, what was done this year and last, newest first."""
    works: Sequence[Work]
    if status == Status.DONE:
        this_year = site.local_date().year
        entries = [each for year in (this_year - 1, this_year) for each in yearly.entries(site, year)]
        works = [each for each in reversed(entries) if each.is_done]
    else:
        # Work that is overdue may be planned as well.
        works = [
            each for each in agenda(site) if status in ("", each.status) or (status == Status.PLANNED and each.plan)
        ]
    return [each for each in works if job in ("", each.job) and search.casefold() in str(each).casefold()]


class WorkTable(Table):
    subject = tables.Column(_("Tank or instrument"), linkify=lambda record: record.get_absolute_url(), order_by="name")
    job = tables.Column(_("Work"))
    status = tables.Column(_("Status"), attrs={"td": {"class": "text-nowrap"}})

    def render_job(self, value: str) -> str:
        return str(Job(value).label)

    def render_status(self, record: Work) -> str:
        return badge(record.status_label, record.tone)


class AgendaTable(WorkTable):
    last_on = tables.Column(_("Last done"))
    due_on = tables.TemplateColumn(template_name="schedule/due_cell.html", verbose_name=_("Last valid day"))
    planned_on = tables.TemplateColumn(
        template_name="schedule/plan_cell.html", verbose_name=_("Planned date"), accessor="plan__planned_on"
    )
    verifier = tables.Column(_("Verifier"), accessor="plan__verifier", visible=False)
    actions = tables.TemplateColumn(
        template_name="schedule/work_links.html", verbose_name=_("Actions"), orderable=False, exclude_from_export=True
    )

    def value_planned_on(self) -> None:
        """A date is exported as it is, so this is reached only when there is none."""

    value_due_on = value_planned_on


class DoneTable(WorkTable):
    day = tables.Column(_("Done on"))
    verifier = tables.Column(_("Verifier"))
    certificate = tables.Column(_("Certificate"))


class ScheduleList(Page):
    template_name = "schedule/list.html"
    title = SCHEDULE[0]

    def get_actions(self) -> Iterator[Link]:
        yield Link(_("Calendar of the year"), reverse("schedule:year", args=[self.site.local_date().year]))
        yield Link(_("Calendar feed"), reverse("schedule:feeds"))
        if self.can(*SETTING_ROLES):
            yield Link(_("Reminders and limits"), reverse("schedule:settings"))

    def get(self, request: HttpRequest, **kwargs: str) -> HttpResponseBase:
        form = forms.AgendaFilter(request.GET)
        works = chosen_work(self.site, **form.cleaned_data) if form.is_valid() else []
        table_class = DoneTable if form.cleaned_data.get("status") == Status.DONE else AgendaTable
        table = table_class(works, exclude=() if self.can(Role.METROLOGIST) else ("actions",))
        RequestConfig(request, paginate={"per_page": PAGE_SIZE * 2}).configure(table)
        if (kind := request.GET.get("export")) in ("xlsx", "csv"):
            return export(table, str(self.title), kind)
        return self.render(
            table=table,
            filter={"form": form},
            filtered=form.has_changed(),
            has_rows=bool(works),
            empty_text=_("Nothing to schedule yet. Add tanks and instruments, and their dates appear here."),
            crowdings=crowdings(self.site),
        )


class YearPage(Page):
    template_name = "schedule/year.html"
    parent = SCHEDULE

    @property
    def year(self) -> int:
        if (year := int(self.kwargs["year"])) not in yearly.years(self.site):
            raise Http404
        return year

    def get_title(self) -> str:
        return _("Verification schedule for %(year)s") % {"year": self.year}

    def get_actions(self) -> Iterator[Link]:
        for label, year in ((f"← {self.year - 1}", self.year - 1), (f"{self.year + 1} →", self.year + 1)):
            if year in yearly.years(self.site):
                yield Link(label, reverse("schedule:year", args=[year]))
        yield Link("PDF", reverse("schedule:year_pdf", args=[self.year]))
        yield Link("XLSX", reverse("schedule:year_xlsx", args=[self.year]))

    def get_context(self) -> dict[str, object]:
        entries = yearly.entries(self.site, self.year)
        year = self.year
        starts = [date(year, month, 1) for month in range(1, 13)]
        return {
            "earlier": [entry for entry in entries if entry.day.year < year],
            "months": [(start, [each for each in entries if each.day.replace(day=1) == start]) for start in starts],
            "this_month": self.site.local_date().replace(day=1),
            "counts": [
                (status.label, count, TONES.get(status, "plain"))
                for status in Status
                if (count := sum(entry.status == status for entry in entries))
            ],
            "crowdings": [each for each in crowdings(self.site) if each.first_day.year <= year <= each.last_day.year],
        }


def year_download(site: Site, year: int, kind: str) -> HttpResponseBase:
    name = f"График поверки {year}.{kind}"
    if kind == "pdf":
        return files.download(name, printing.schedule_pdf(site, year), files.PDF, inline=True)
    return files.download(name, printing.schedule_xlsx(site, year), files.XLSX)


class YearPrint(YearPage):
    def get(self, request: HttpRequest, **kwargs: str) -> HttpResponseBase:
        return year_download(self.site, self.year, kwargs["kind"])
