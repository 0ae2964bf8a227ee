"""An uploaded file, put on the disk for the readers."""

import re
import tempfile
from pathlib import Path

from streamlit.runtime.uploaded_file_manager import UploadedFile


def saved(file: UploadedFile, folder: Path) -> Path:
    """The name comes from the browser. It is kept for the messages, but must not choose the place."""
    name = re.sub(r"[^\w .()-]", "_", file.name)[-100:].strip(" .") or "file"
    path = Path(tempfile.mkdtemp(dir=folder), name)
    path.write_bytes(file.getbuffer())
    return path
