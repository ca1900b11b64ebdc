import os

from qstat._support.files import atomic_path
from qstat.events.gas.decays.weak import FILE_NAME as WEAK_FILE_NAME
from qstat.events.gas.files.standard import FILE_NAME
from scripts.hadron_table import derive, weak
from scripts.hadron_table.listings import Listings

listings = Listings()
for name, text in (FILE_NAME, derive(listings)), (WEAK_FILE_NAME, weak.text(listings)):
    target = os.path.normpath(os.path.join(__file__, "..", "..", "..", "tables", name))
    with atomic_path(target) as path, open(path, "w", encoding="utf-8", newline="\n") as file:
        file.write(text)
    print(f"wrote {target}")
