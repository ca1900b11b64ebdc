import os

from qstat._support.files import atomic_path
from qstat.events.gas.files.standard import FILE_NAME
from scripts.hadron_table import derive
from scripts.hadron_table.listings import Listings

target = os.path.normpath(os.path.join(__file__, "..", "..", "..", "tables", FILE_NAME))
table = derive(Listings())
with atomic_path(target) as path, open(path, "w", encoding="utf-8", newline="\n") as file:
    file.write(table)
print(f"wrote {target}")
