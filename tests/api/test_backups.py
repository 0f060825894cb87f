"""What a command would write over is kept, unless it can be had again."""

from pathlib import Path

MODEL = "# why\nname: d\ncomponents: {a: {reliability: 0.9}}\nblocks: a\n"


def backups():
    return {path.name: path.read_text() for path in Path().glob("*.bak")}


def test_an_edited_model_is_kept_and_never_over_an_earlier_backup(write, command):
    command(f"commit {write('m.yaml', MODEL)}")
    Path("m.yaml").chmod(0o640)
    assert "kept as m.yaml.bak" in command("export m.yaml -o m.yaml").err
    assert Path("m.yaml.bak").stat().st_mode & 0o777 == 0o640
    write("m.yaml", edited := Path("m.yaml").read_text().replace("0.9", "0.8"))
    assert "kept as m.yaml.2.bak" in command("export d -o m.yaml").err
    assert backups() == {"m.yaml.bak": MODEL, "m.yaml.2.bak": edited}


def test_a_script_that_exports_revision_after_revision_leaves_none(write, command):
    for chance in (0.5, 0.6, 0.7):
        command(f"commit {write('m.yaml', MODEL)} --set a.reliability={chance}")
        assert command("export d -o out.yaml").err == command("schema -o s.json").err == ""
    assert backups() == {}


def test_schema_init_and_a_parts_list(write, command):
    texts = {"m.json": "{}", "model.yaml": MODEL, "p.csv": "name,cost,note\na,1,keep me\n"}
    for name, text in texts.items():
        write(name, text)
    for line in ("export model.yaml --with p.csv -o p.csv", "schema -o m.json", "init --force"):
        assert ".bak" in command(line).err
    assert backups() == {f"{name}.bak": text for name, text in texts.items()}
