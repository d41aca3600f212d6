from django.contrib import admin
from django.urls import include, path

urlpatterns = [
    path("admin/", admin.site.urls),
    path("", include("simulations.accounts.urls")),
    path("", include("simulations.sharing.urls")),
    path("", include("simulations.api.urls")),
    path("", include("simulations.pages.urls")),
]
