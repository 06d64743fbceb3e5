from dagster_project.warehouse import checksums


def test_code_is_known_by_its_content_whatever_its_line_endings_and_place(tmp_path, monkeypatch):
    def checksum(place, content, left_out=b""):
        (tmp_path / place / "solvers" / "notes").mkdir(parents=True)
        (tmp_path / place / "solvers" / "model.py").write_bytes(content)
        (tmp_path / place / "solvers" / "model.pyc").write_text(place)
        (tmp_path / place / "solvers" / "notes" / "a.py").write_bytes(left_out)
        monkeypatch.setattr(checksums, "PACKAGES", tmp_path / place)
        return checksums.code_checksum.__wrapped__("solvers", "-solvers/notes")

    first = checksum("linux", b"a = 1\nb = 2\n")
    assert checksum("windows", b"a = 1\r\nb = 2\r\n", left_out=b"c = 3") == first
    assert checksum("edited", b"a = 1\nb = 3\n") != first
