import pytest

from sgq import SettingError
from sgq.core.text_files import decode_text

TEXT = '# Créée à Paris\nASK { ?maker rdfs:label "Citroën"@en }\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_unicode_is_read_in_any_form_with_any_line_ending(encoding, ending, caplog):
    assert decode_text(TEXT.replace("\n", ending).encode(encoding), "q.rq") == TEXT
    assert not caplog.records


def test_a_windows_code_page_is_read_with_a_warning(caplog):
    assert decode_text(TEXT.encode("cp1252"), "q.rq") == TEXT
    assert "q.rq: line 1 is not UTF-8, so it is read as Windows-1252" in caplog.text


def test_a_named_encoding_is_used():
    assert decode_text("Москва".encode("cp1251"), "q.rq", "cp1251") == "Москва"


def test_a_stray_byte_in_utf8_is_refused_and_garbles_no_accent():
    with pytest.raises(SettingError, match=r"q\.rq: line 3 is not valid utf-8 \(byte 0xAB\)"):
        decode_text(TEXT.encode() + b"# \xab", "q.rq")


@pytest.mark.parametrize("encoding", ["klingon", "hex", "undefined"])
def test_an_unknown_encoding_is_named(encoding):
    with pytest.raises(SettingError, match=f"{encoding} is not an encoding"):
        decode_text(b"ASK {}", "q.rq", encoding)
