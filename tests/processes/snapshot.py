"""All that an installation holds, in a form that compares across databases and storages."""

import json

from tests.processes.common import in_django

_CODE = """
import hashlib, json
from django.apps import apps
from django.core.files.storage import default_storage
from apnea_web.operations.database_copy import LEFT_OUT
from apnea_web.storage import walk

rows = {
    model._meta.label: list(model._base_manager.order_by("pk").values())
    for model in apps.get_models(include_auto_created=True)
    if model._meta.label_lower not in LEFT_OUT
}
files = {name: hashlib.sha256(default_storage.open(name).read()).hexdigest() for name in walk()}
print(json.dumps({"rows": rows, "files": files}, default=str))
"""


def snapshot(environment):
    return json.loads(in_django(_CODE, environment))
