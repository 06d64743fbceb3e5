from datetime import date

import pytest

from dagster_project.errors import UsageError
from dagster_project.settings import load_settings

TEXT = 'name = "Café"\nstart_month = "2024-03"\n'


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252")),
        *(
            TEXT.replace(old, new).encode()
            for old, new in (("\n", "\r\n"), ("\n", "\r"), (" = ", "\xa0=\xa0"))
        ),
    ],
)
def test_however_it_was_saved(bank, content):
    bank.write("fairshare.toml", content)
    settings = load_settings(bank.folder)
    assert (settings.name, settings.start_month) == ("Café", date(2024, 3, 1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("timezon = 'UTC'", "line 3: there is no setting `timezon`. Did you mean `timezone`?"),
        (
            "[elicitation]\nmargn = 0.1",
            "line 4: there is no setting `elicitation.margn`. Did you mean `margin`?",
        ),
        ("[exports.shipments]\npound = 'W'", "no setting `exports.shipments.pound`. Did you mean `pounds`?"),
        ("[model]\nstep = 0.03", "line 4: `model.step` is wrong: it must divide 1 evenly"),
        ("[model]\nsolver = 'gurobi'", "`model.solver` is wrong"),
        ("[elicitation]\nmargin = -1", "`margin` must be from 0"),
        ("[target]\nweights = [0.5, 0.5, 0.5]", "add up to 1"),
        *(
            (f"[planning]\nmax_change = {value}", "such as 0.15")
            for value in ("15", "0", "'15%'", "true", "nan")
        ),
        *((f"[target]\nmpin = {value}", "`target.mpin` is wrong") for value in ("0", "inf", "true")),
        ("place_word = '<b>'", 'such as "district"'),
        ("max_change = 0.15", "Move it under [planning]"),
        ("timezone = 'Eastern'", "is no time zone"),
        ("[alerts]\nurls = 'mailto://me:secret@example.org'", "`alerts.urls` is wrong"),
        ("[alerts]\nurls = ['me:secret@example.org']", "each must be a URL"),
        ("[model", "straight quotes"),
        ("[alerts]\n[model]\n[alerts]", "can appear only once"),
        ("[model]\nstep = 0.1\nstep = 0.05", "can appear only once"),
        ("[model]\nmonthly_summary = true", "Move it under [alerts]."),
        ("[model]\ntimezone = 'UTC'", "Move it to the top"),
    ],
)
def test_a_mistake_is_named(bank, text, message):
    bank.write("fairshare.toml", TEXT + text)
    with pytest.raises(UsageError) as error:
        load_settings(bank.folder)
    assert message in str(error.value)
    assert "secret" not in str(error.value)
