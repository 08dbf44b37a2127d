from apnea_web.accounts.models import Clinic, Role, User
from apnea_web.operations.first_steps import first_steps
from apnea_web.operations.models import LastRun


def test_each_step_stands_until_it_is_done(client_of, administrator):
    client = client_of(administrator)
    LastRun.note(LastRun.Kind.FAILED_BACKUP, is_clean=False, summary="")
    deeds = {
        "Add a physician": lambda: User.objects.create(username="doctor", role=Role.PHYSICIAN),
        "Name the clinic": lambda: Clinic.objects.create(pk=1, name="Test clinic"),
        "Set the time zone": lambda: Clinic.objects.update(time_zone="UTC"),
        "Make a backup": lambda: LastRun.note(LastRun.Kind.BACKUP, is_clean=True, summary=""),
    }
    for done, (title, deed) in enumerate(deeds.items()):
        assert [step.title for step in first_steps() if not step.is_done] == list(deeds)[done:]
        assert f">{title}</a>" in client.get("/").text
        deed()
    assert "Finish setting up" not in client.get("/").text


def test_a_technician_is_told_only_that_nobody_can_sign(client_of, technician, physician):
    client = client_of(technician)
    assert "Nobody can sign" not in client.get("/").text
    User.objects.filter(pk=physician.pk).update(is_active=False)
    page = client.get("/").text
    assert "Nobody can sign" in page
    assert "Finish setting up" not in page
