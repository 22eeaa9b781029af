import pytest

from atlas.tabular.decoding import decode


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("نابلس,12.5", e) for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1256")]
    + [("Zürich,Año,°C,m²", e) for e in ("cp1252", "utf-16-be", "utf-32")],
)
def test_encodings(text, encoding, tmp_path):
    assert (
        decode(f"name,value\r\n{text}\r\n".encode(encoding), tmp_path)[0] == f"name,value\n{text}\n"
    )
