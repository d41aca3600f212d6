from django.urls import path, re_path
from django.views.generic import RedirectView

from simulations.api import errors, tokens
from simulations.api.routes import api

urlpatterns = [
    path("accounts/tokens/", tokens.tokens, name="api_tokens"),
    path("accounts/tokens/<int:token_id>/revoke/", tokens.revoke, name="api_token_revoke"),
    path("api/v1/", RedirectView.as_view(pattern_name="api:openapi-view"), name="api_home"),
    path("api/v1/", api.urls),
    re_path("^api/", errors.not_found, name="api_not_found"),
]
