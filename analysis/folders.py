"""Where an installation keeps what it stores."""

import os
from pathlib import Path

from platformdirs import user_data_path


def data_folder() -> Path:
    """``$APNEA_DATA_DIR``, else the user's data folder."""
    chosen = os.environ.get("APNEA_DATA_DIR")
    return Path(chosen).expanduser().resolve() if chosen else user_data_path("apnea-web")
