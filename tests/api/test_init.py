import atlas
from atlas.config import Settings, load_settings


def test_init_writes_settings_that_all_hold(cli, tmp_path):
    assert cli("init").status == 0
    assert cli("init").refused("already")
    assert load_settings("atlas.toml", {}).solar == Settings().solar
    lines = (tmp_path / "atlas.toml").read_text(encoding="utf-8").splitlines()
    enabled = [line[2:] if " = " in line and line.startswith("# ") else line for line in lines]
    (tmp_path / "all.toml").write_text("\n".join(enabled), encoding="utf-8")
    settings = load_settings("all.toml", {})
    for name, section in settings:
        for key in getattr(type(section), "model_fields", ()):
            assert any(line.startswith((f"{key} =", f"[{name}.{key}")) for line in enabled), key
    template = (tmp_path / "stations.csv").read_text(encoding="utf-8").replace("# PMD", "PMD")
    (tmp_path / "stations.csv").write_text(template, encoding="utf-8")
    assert atlas.read_stations("stations.csv").name.tolist() == ["Hebron"]
