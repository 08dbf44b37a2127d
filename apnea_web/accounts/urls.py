from django.urls import path

from apnea_web.accounts.views import administration, second_factor, session, users

app_name = "accounts"
urlpatterns = [
    path("set-up/<str:key>/", session.set_up, name="set-up"),
    path("sign-in/", session.sign_in, name="sign-in"),
    path("sign-in/code/", session.give_code, name="code"),
    path("second-factor/", second_factor.own, name="second-factor"),
    path("sign-out/", session.sign_out, name="sign-out"),
    path("session/", session.session, name="session"),
    path("password/", session.own_password, name="password"),
    path("users/", users.user_list, name="users"),
    path("users/new/", users.new_user, name="new-user"),
    path("users/<int:user_id>/", users.edit_user, name="edit-user"),
    path("users/<int:user_id>/password/", users.reset_password, name="reset-password"),
    path("users/<int:user_id>/unlock/", users.unlock, name="unlock"),
    path("users/<int:user_id>/second-factor/", second_factor.reset, name="reset-second-factor"),
    path("tokens/", administration.token_list, name="tokens"),
    path("tokens/<int:token_id>/revoke/", administration.revoke_token, name="revoke-token"),
    path("clinic/", administration.clinic, name="clinic"),
]
