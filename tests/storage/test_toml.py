import pytest

from app.errors import FileError
from app.storage.toml import parse_toml

NOTE = "Crew out, " + "Tower checked. " * 20


@pytest.mark.parametrize("quote", ['"', "'", '"""', "'''"])
def test_a_note_of_many_sentences_is_no_deep_key(quote):
    text = f"format = 1  # {NOTE}\nnotes = {quote}{NOTE}{quote}\n"
    assert parse_toml(text, "a.toml") == {"notes": NOTE}


@pytest.mark.parametrize("part", ["a", '"a, #b"', "'a'"])
@pytest.mark.parametrize("place", ["{} = 1", "[{}]", 'x = {{ y = "#", {} = 1 }}'])
def test_a_deep_key_is_refused(part, place):
    with pytest.raises(FileError, match="nested more than 16 deep"):
        parse_toml("format = 1\n" + place.format(".".join([part] * 20)), "a.toml")
