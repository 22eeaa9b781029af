import io
import re
import shlex

import pandas as pd
import pytest
from samples import values

MONTHLY = "".join(f"{month},{month + 130}\n" for month in range(1, 13))
SLASHED = "".join(f"01/{month:02}/2020,{month}\n" for month in range(1, 13))


@pytest.mark.parametrize(
    ("text", "answers", "variable", "february"),
    [
        ("month,rain\n" + MONTHLY, {"DEGREES": "32"}, "rain", 132),
        ("Station: Jenin\nmonth,ghi\n" + MONTHLY, {"UNIT": "W/m2"}, "ghi", 3.168),
        ("month,Jenin\n" + MONTHLY, {"NAME": "rain"}, "rain", 132),
        ("Station: Jenin\ndate,temperature\n" + SLASHED, {}, "temperature", 2),
        ("station;variable;jan;feb;mar\nJenin;rain;5;1,250;7\n", {}, "rain", 1.25),
    ],
)
def test_the_message_spells_out_what_to_supply(text, answers, variable, february, write, cli):
    write("t.csv", text)
    message = cli("stations", "t.csv")
    assert message.refused("t.csv")
    flags = " ".join(re.findall(r'--set "[^"]*"', message.err))
    sidecar = "\n".join(re.findall(r'[\w.]+ = "[^"]*"', message.err))
    for blank, answer in answers.items():
        flags, sidecar = flags.replace(blank, answer), sidecar.replace(blank, answer)
    by_flags = cli("stations", "t.csv", *shlex.split(flags)).out
    write("t.csv.toml", sidecar)
    assert cli("stations", "t.csv").out == by_flags
    assert values(pd.read_csv(io.StringIO(by_flags)), variable)[1] == pytest.approx(february)
