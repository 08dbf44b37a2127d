from django.contrib.auth.middleware import LoginRequiredMiddleware


class SignInMiddleware(LoginRequiredMiddleware):
    """Every view needs a signed-in user, unless it is marked ``login_not_required``."""
