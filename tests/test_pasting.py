"""Text that was pasted from a web page or a PDF is read, or its odd character is named."""

from pathlib import Path

import pytest

from qstat.campaign.plan.toml import read_document
from qstat.events.gas.files.lines import lines_of
from qstat.events.sources.files.columns import TextColumns

CAMPAIGN = """seed = 1
[[job]]
name = "a"  # “so”
particle = "pi+"
T = [ "120 MeV", 0.15 ]
mu = -0.01
count = 10
"""
BLANKS = pytest.mark.parametrize("blank", "\u00a0\u202f\u2009\u3000", ids=ascii)


def planned(cli, text):
    Path("c.toml").write_text(text, "utf-8")
    return cli("run c.toml --dry-run")


@BLANKS
def test_a_campaign_with_other_blanks(cli, blank):
    status, out, _ = planned(cli, CAMPAIGN.replace(" ", blank).replace("\n", f"{blank}\n{blank}"))
    assert (status, out.replace(ascii(blank)[1:-1], " ")) == planned(cli, CAMPAIGN)[:2]


@pytest.mark.parametrize("mark", "\u200b\u2060\ufeff\u00ad", ids=ascii)
def test_a_campaign_with_invisible_marks(cli, mark):
    assert planned(cli, CAMPAIGN.replace("count", f"{mark}co{mark}unt")) == planned(cli, CAMPAIGN)


def test_texts_in_quotes_are_kept(tmp_path):
    """A job's name enters its seed."""
    name = "a\u00a0\u200b“#"
    text = f"""a\u00a0= "\\"{name}"\nb = '{name}'\nc = '''\n{name}'''"""
    (tmp_path / "c.toml").write_text(text, "utf-8")
    assert read_document(tmp_path / "c.toml") == {"a": f'"{name}', "b": name, "c": name}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"pi+"', "“pi+”", "line 4 has the character U+201C LEFT DOUBLE QUOTATION MARK"),
        ("-0.01", "−0.01", "line 6 has the character U+2212 MINUS SIGN"),
        ("-0.01", '"–10 MeV"', "U+2013 EN DASH"),
        ("mu", "μ", "line 6 has the character U+03BC GREEK SMALL LETTER MU"),
        ("1\n", "1\u2028", "line 1 has the character U+2028 LINE SEPARATOR"),
        ("seed", "```toml\nseed", "(at line 1, column 1): '```toml'"),
    ],
)
def test_other_characters_in_a_campaign_are_named(cli, old, new, message):
    status, _, err = planned(cli, CAMPAIGN.replace(old, new))
    assert status == 1
    assert message in err


@BLANKS
def test_particle_tables_and_surfaces_with_other_blanks(tmp_path, blank):
    text = "1 2.5 −3\n4 5 6\n".replace(" ", blank).encode()
    (tmp_path / "table").write_bytes(text)
    assert next(lines_of([str(tmp_path / "table")])).fields == ["1", "2.5", "-3"]
    (rows,) = TextColumns([text], "utf-8-sig")
    assert rows.values.T.tolist() == [[1, 2.5, -3], [4, 5, 6]]


@pytest.mark.parametrize(
    ("words", "name"),
    [
        (["--T\u00a00.1"], "U+00A0 NO-BREAK SPACE"),
        (["–T", "0.1"], "U+2013 EN DASH"),
        (["--mu", "−1MeV"], "U+2212 MINUS SIGN"),
        (["--M", "−1"], "U+2212 MINUS SIGN"),
        (["--T", "“155", "MeV”"], "U+201C LEFT DOUBLE QUOTATION MARK"),
    ],
)
def test_a_pasted_command(cli, words, name):
    status, _, err = cli("sample --particle pi+", *words)
    assert (status, err.count(name)) == (2, 1)
