from django.urls import include, path

from frontend.manage import audit, installation, people, places, region, standard

app_name = "manage"

region_patterns = [
    path("", places.counties, name="counties"),
    path("new-county/", places.county, name="new-county"),
    path("counties/<slug:slug>/", places.county, name="county"),
    path("counties/<slug:slug>/delete/", places.delete_county, name="delete-county"),
    path("psaps/", places.psaps, name="psaps"),
    path("new-psap/", places.psap, name="new-psap"),
    path("psaps/<slug:slug>/", places.psap, name="psap"),
    path("psaps/<slug:slug>/delete/", places.delete_psap, name="delete-psap"),
    path("people/", people.people, name="people"),
    path("people/<int:pk>/", people.person, name="person"),
    path("people/<int:pk>/remove/", people.remove_person, name="remove-person"),
    path("people/<int:pk>/reset-two-factor/", people.reset_person_two_factor, name="reset-two-factor"),
    path("roles/<int:pk>/remove/", people.remove_role, name="remove-role"),
    path("invite/", people.invite, name="invite"),
    path("invitations/<int:pk>/resend/", people.resend_invitation, name="resend-invitation"),
    path("invitations/<int:pk>/withdraw/", people.withdraw_invitation, name="withdraw-invitation"),
    path("severities/", standard.edit, {"part": "severities"}, name="severities"),
    path("tolerances/", standard.edit, {"part": "tolerances"}, name="tolerances"),
    path("domain-values/", standard.edit, {"part": "domains"}, name="domains"),
    path("exception-codes/", standard.edit, {"part": "exception_codes"}, name="exception-codes"),
    path("settings/", region.settings, name="settings"),
    path("audit-log/", audit.log, name="audit"),
    path("audit-log.csv", audit.download, name="audit-csv"),
]

urlpatterns = [
    path("manage/", region.index, name="index"),
    path("manage/<slug:region>/", include(region_patterns)),
    path("installation/", installation.regions, name="installation"),
    path("installation/new-region/", installation.new_region, name="new-region"),
    path("installation/regions/<slug:slug>/invite/", installation.invite_staff, name="invite-staff"),
    path("installation/mail/", installation.mail, name="mail"),
]
