import pytest

from app.storage.text import decode


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Umspannwerk Süd,Überstrom", "cp1252"),
        ("Subestação São João", "cp1252"),
        ("Poste d'Orléans,Déclenchement", "cp1252"),
        ("Angle,°", "cp1252"),
        ("t,µs", "cp1252"),
        ("ПС Южная,Ток фазы А", "cp1251"),
        ("ВЛ-110 кВ", "cp1251"),
        ("ПУСК,УРОВ", "cp1251"),
        ("ПС Южная,Ток фазы А", "cp866"),
        ("ОТКЛ,МТЗ", "cp866"),
        ("Напряжение", "cp866"),
        ("变电站,A相电流", "gbk"),
        ("跳闸", "gbk"),
        ("東京変電所,しゃ断器トリップ,電流", "cp932"),
        ("新宿変電所 1号線", "cp932"),
        ("母線電圧,零相電流", "cp932"),
        ("신안성변전소,차단기 트립", "cp949"),
        ("A상 전류", "cp949"),
        ("母线电压,零序电流,保护动作", "gbk"),
    ],
)
def test_a_few_words_among_figures_show_their_code_page(text, encoding):
    line = f"1,{text},,A,0.001740,0.000000,0,-32767,32767\n"
    decoded = decode(line.encode(encoding))
    assert (decoded.text, decoded.guessed) == (line, True)


def test_a_stray_byte_does_not_spoil_the_rest():
    assert decode("Tensión\n".encode() + b"\xff").text == "Tensión\n\ufffd"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_unicode_needs_no_guess(encoding):
    decoded = decode("name = 'Süd Ω'\r\nx = 1\r".encode(encoding))
    assert (decoded.text, decoded.guessed) == ("name = 'Süd Ω'\nx = 1\n", False)
