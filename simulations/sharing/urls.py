from django.urls import include, path, register_converter
from django.urls.converters import IntConverter

from simulations.sharing import desk, links, views


class RowIdConverter(IntConverter):
    regex = "[0-9]{1,9}"  # a longer number would overflow the database's integers


register_converter(RowIdConverter, "row_id")

by_the_owner = [
    path("share/", views.share, name="share"),
    path("share/<row_id:installer_id>/stop/", views.unshare, name="unshare"),
    path("share/<row_id:installer_id>/reply/", views.reply, name="reply"),
    path("link/", views.issue_link, name="link_issue"),
    path("link/revoke/", views.revoke_link, name="link_revoke"),
]
by_an_installer = [
    path("review/", views.mark_reviewed, name="review_mark"),
    path("review/comment/", views.comment, name="review_comment"),
    path("review/client/", views.file_under_client, name="review_client"),
    path("review/proposal/", views.copy_into_proposal, name="review_proposal"),
    path("review/leave/", views.leave, name="review_leave"),
]
urlpatterns = [
    path("desk/", desk.desk, name="desk"),
    path("shared/<slug:token>/", links.read_only, name="read_only"),
    path("experiments/<uuid:pk>/", include(by_the_owner + by_an_installer)),
]
