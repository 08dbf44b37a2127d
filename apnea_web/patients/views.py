from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Q, QuerySet
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from apnea_web.accounts import audit
from apnea_web.accounts.access import Right, SignedInRequest, requires
from apnea_web.accounts.submission import form_data, refusal_shown
from apnea_web.patients import picker, services
from apnea_web.patients.forms import ChoosePatientForm, PatientForm
from apnea_web.patients.models import Patient
from apnea_web.patients.search import matching

PATIENTS_PER_PAGE = 25


@requires(Right.WORK)
@require_http_methods(["GET", "POST"])
def patient_list(request: SignedInRequest) -> HttpResponse:
    search = request.POST.get("search", "")
    nights = Count("studies", filter=Q(studies__voided_at=None))
    found = Patient.objects.filter(matching(search)).annotate(nights=nights)
    paginator = Paginator(found.order_by("search_text", "pk"), PATIENTS_PER_PAGE)
    context = {"search": search, "page": paginator.get_page(request.POST.get("page"))}
    if request.htmx:
        return render(request, "patients/rows.html", context)
    audit.record(request.user, audit.Action.VIEWED, Patient)
    return render(request, "patients/list.html", context | {"twins": _with_twins()})


def _with_twins() -> QuerySet[Patient]:
    keys = Patient.objects.exclude(number_key="").values("number_key")
    shared = keys.annotate(count=Count("pk")).filter(count__gt=1).values("number_key")
    return Patient.objects.filter(number_key__in=shared).order_by("number_key", "created_at")


@requires(Right.WORK)
@require_POST
def choices(request: SignedInRequest) -> HttpResponse:
    chosen = ChoosePatientForm(request.POST).chosen()
    return JsonResponse(picker.choices(request.POST.get("search", ""), chosen))


@requires(Right.WORK)
@require_http_methods(["GET", "POST"])
def new(request: SignedInRequest) -> HttpResponse:
    form = PatientForm(form_data(request))
    if form.is_valid():
        with refusal_shown(form):
            patient = services.create_patient(actor=request.user, **form.cleaned_data)
            messages.success(request, "The patient is added.")
            return redirect("patient_studies:patient", patient.pk)
    return render(request, "patients/form.html", {"form": form})
