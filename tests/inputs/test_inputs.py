import pytest

from trbbench.inputs import (
    MAX_FILE_BYTES,
    InputError,
    check_table,
    check_version,
    choose,
    load_callable,
    read_toml,
    source_fingerprint,
)


def test_choose_forgives_spelling_and_suggests():
    valid = ["trb", "trb-ball", "bobyqa"]
    assert choose(" TRB_Ball\u00a0", valid, "solver") == "trb-ball"
    assert choose("ＴＲＢ", valid, "solver") == "trb"
    assert choose("a", ["A", "a"], "key") == "a"
    with pytest.raises(InputError, match=r"unknown solver 'bobiqa'; did you mean 'bobyqa'\?"):
        choose("bobiqa", valid, "solver")
    with pytest.raises(InputError, match=r"'constraints' \(valid"):
        choose("constraints", ["certainty", "note"], "key")


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_any_unicode_encoding_and_line_ending(tmp_path, encoding, newline):
    path = tmp_path / "a.toml"
    path.write_bytes(f'name = "Moré"{newline}n = 2{newline}'.encode(encoding))
    assert read_toml(path) == {"name": "Moré", "n": 2}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('n = 1\nname = "Moré"'.encode("cp1252"), "line 2 is not valid UTF-8"),
        ("a = 1\nn =\u00a02\n".encode(), r"not valid TOML.*line 2.*'n =\\xa02'"),
        (b"n = " + b"9" * 5000, "not valid TOML"),
        (b"n = " + b"[" * 5000, "nested too deeply"),
        (b"#" * (MAX_FILE_BYTES + 1), "limit of 8 MiB"),
        (b"n = 1\n" + b"a." * 30_000 + b"a = 1", "line 2 has a key of more than .* 16 parts"),
        (b"n = [{ b = 1, " + b"'a' . \"a\"." * 9000, "16 parts"),
        (b"".join(b"[t%d.a.a.a.a.a]\n" % i for i in range(30_000)), "limit of 100000 dots"),
    ],
    ids=["code page", "syntax", "long number", "deep", "large", "dots", "quoted", "many"],
)
def test_bad_files_are_named(tmp_path, content, message):
    (tmp_path / "a.toml").write_bytes(content)
    with pytest.raises(InputError, match=rf"a\.toml: .*{message}"):
        read_toml(tmp_path / "a.toml")


@pytest.mark.parametrize("name", ["absent.toml", "."])
def test_unreadable_paths(tmp_path, name):
    with pytest.raises(InputError, match="cannot be read"):
        read_toml(tmp_path / name)


TYPES = {"n": int, "x0": float | list[float], "name": str}


def test_table_keys_and_text_are_tidied():
    table = {" N": 2, "X0": [1, 2.5], "name": " a "}
    assert check_table(table, TYPES, "here") == {"n": 2, "x0": [1, 2.5], "name": "a"}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"n": True}, "key 'n' must be a whole number, not True"),
        ({"n": 2.0}, "key 'n' must be a whole number"),
        ({"n": 1, "x0": [1, "2"]}, "key 'x0' must be a number or a list of numbers"),
        ({"n": 1, "x0": 10**400}, "key 'x0' must be"),
        ({"n": 1, "N": 1}, "key 'n' is given twice"),
        ({"nme": "a"}, "unknown key 'nme'; did you mean 'name'"),
        ({}, "key 'n' is missing"),
        (3, "expected a table"),
    ],
)
def test_bad_tables(table, message):
    with pytest.raises(InputError, match=f"^here: {message}"):
        check_table(table, TYPES, "here", required=["n"])


def test_newer_version_is_refused():
    check_version({"version": 1, "other": 0}, 1, "here")
    with pytest.raises(InputError, match="version 2 is newer"):
        check_version({"Version": 2}, 1, "here")


def test_edited_file_is_loaded_again(tmp_path):
    for value in (1, 2):
        (tmp_path / "own.py").write_text(f"def f(): return {value}")
        assert load_callable(" own.py : F ", tmp_path)() == value


@pytest.mark.parametrize(
    ("reference", "message"),
    [
        ("own.py", "neither"),
        ("absent.py:f", "there is no file"),
        ("own.py:solv", "did you mean 'solve'"),
        ("own.py:size", "not a function"),
        ("broken.py:f", "SyntaxError"),
        ("leaves.py:f", "SystemExit"),
        ("no_such_module_here:f", "cannot import"),
    ],
)
def test_bad_references(tmp_path, reference, message):
    (tmp_path / "own.py").write_text("size = 1\ndef solve(): pass")
    (tmp_path / "broken.py").write_text("def f(:")
    (tmp_path / "leaves.py").write_text("raise SystemExit(0)")
    with pytest.raises(InputError, match=message):
        load_callable(reference, tmp_path)


@pytest.mark.parametrize("reference", ["front_door.py:f", "front_door:f"])
def test_fingerprint_follows_local_imports_only(tmp_path, monkeypatch, reference):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "parts").mkdir()
    (tmp_path / "front_door.py").write_text("import numpy\nfrom parts import a\nraise SystemExit")
    (tmp_path / "parts" / "a.py").write_text("from .b import c\nimport front_door")
    (tmp_path / "parts" / "b.py").write_text("c = 1")
    before = source_fingerprint(reference, tmp_path)
    (tmp_path / "unrelated.py").write_text("c = 2")
    assert source_fingerprint(reference, tmp_path) == before
    (tmp_path / "parts" / "b.py").write_text("c = 2")
    assert source_fingerprint(reference, tmp_path) != before
