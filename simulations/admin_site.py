"""Django's admin, with the state of the service on its first page."""

from typing import Any

from django.contrib import admin
from django.contrib.admin.apps import AdminConfig
from django.http import HttpRequest
from django.template.response import TemplateResponse
from django.utils.translation import gettext_lazy as _


class ServiceAdminSite(admin.AdminSite):
    site_header = site_title = "pvdesign"
    index_title = _("Administration")
    enable_nav_sidebar = False  # the list of runs needs the width
    index_template = "admin/overview.html"

    def index(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> TemplateResponse:
        from simulations import health  # this module loads before any model

        return super().index(request, {"overview": health.overview(), **(extra_context or {})})


class ServiceAdminConfig(AdminConfig):
    default_site = "simulations.admin_site.ServiceAdminSite"
