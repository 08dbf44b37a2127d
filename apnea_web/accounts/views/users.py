"""The administrator's pages on users."""

from django.contrib import messages
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_GET, require_http_methods, require_POST

from analysis.user_text import isolated
from apnea_web.accounts import services
from apnea_web.accounts.access import Right, SignedInRequest, allows, requires
from apnea_web.accounts.forms import NewPasswordForm, NewUserForm, UserForm
from apnea_web.accounts.models import User
from apnea_web.accounts.submission import form_data, refusal_shown


@requires(Right.ADMINISTER)
@require_GET
def user_list(request: SignedInRequest) -> HttpResponse:
    context = {
        "accounts": User.objects.select_related("second_factor").order_by("-is_active", "username"),
        "locked": services.locked_usernames(),
    }
    return render(request, "accounts/users.html", context)


@requires(Right.ADMINISTER)
@require_http_methods(["GET", "POST"])
def new_user(request: SignedInRequest) -> HttpResponse:
    form = NewUserForm(form_data(request))
    if form.is_valid():
        with refusal_shown(form):
            user = services.create_user(actor=request.user, **form.cleaned_data)
            messages.success(request, f"{isolated(user.username)} can now sign in.")
            return redirect("accounts:users")
    return render(request, "accounts/user_form.html", {"form": form})


@requires(Right.ADMINISTER)
@require_http_methods(["GET", "POST"])
def edit_user(request: SignedInRequest, user_id: int) -> HttpResponse:
    account = get_object_or_404(User, pk=user_id)
    form = UserForm(form_data(request), initial=model_to_dict(account, list(UserForm.base_fields)))
    if form.is_valid():
        with refusal_shown(form):
            services.update_user(actor=request.user, user_id=account.pk, **form.cleaned_data)
            messages.success(request, f"{isolated(account.username)} is saved.")
            request.user.refresh_from_db()
            still_may = allows(request.user, Right.ADMINISTER)
            return redirect("accounts:users" if still_may else "worklist:home")
    return render(request, "accounts/user_form.html", {"form": form, "account": account})


@requires(Right.ADMINISTER)
@require_http_methods(["GET", "POST"])
def reset_password(request: SignedInRequest, user_id: int) -> HttpResponse:
    account = get_object_or_404(User, pk=user_id)
    if account == request.user:
        return redirect("accounts:password")
    form = NewPasswordForm(form_data(request), user=account)
    if form.is_valid():
        services.set_password(actor=request.user, user=account, **form.cleaned_data)
        messages.success(request, f"{isolated(account.username)} has a new password.")
        return redirect("accounts:users")
    return render(request, "accounts/password.html", {"form": form, "account": account})


@requires(Right.ADMINISTER)
@require_POST
def unlock(request: SignedInRequest, user_id: int) -> HttpResponse:
    account = get_object_or_404(User, pk=user_id)
    services.unlock(actor=request.user, user=account)
    messages.success(request, f"{isolated(account.username)} can sign in again.")
    return redirect("accounts:users")
