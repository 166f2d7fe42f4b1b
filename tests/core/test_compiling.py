import os
import subprocess
import sys

PROGRAM = """
import numpy as np
from abm import sweeps
from rules import live
records = np.zeros(1, [("id", "i8"), ("alive", "?"), ("age", "u2")])
one = sweeps.single(live)
one(records, 0, 0, 0, 0)
print(records["age"][0], sum(one.stats.cache_hits.values()))
"""
RULES = """
from abm import rule
from helper import amount
@rule
def live(insect, world, luck, events):
    insect.age += amount()
"""


def test_the_cache_is_used_until_a_rule_in_another_file_changes(tmp_path):
    def run(step):
        (tmp_path / "helper.py").write_text(f"from abm import rule\nSTEP = {step}\namount = rule(lambda: STEP)\n")
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
        return subprocess.check_output([sys.executable, "-c", PROGRAM], cwd=tmp_path, env=environment).split()

    (tmp_path / "rules.py").write_text(RULES)
    assert [run(1), run(1), run(2)] == [[b"1", b"0"], [b"1", b"1"], [b"2", b"0"]]
