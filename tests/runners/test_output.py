def test_an_accent_under_an_ascii_locale_and_no_carriage_return_in_a_pipe(command, monkeypatch):
    for name, value in {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}.items():
        monkeypatch.setenv(name, value)
    (command.folder / "mine/problem").mkdir(parents=True)
    (command.folder / "mine/problem/own.yaml").write_bytes(
        "function: levy\ndim: 2\nname: Lévy".encode()
    )
    process = command.start("run", "-cd", "mine", "problem=own", "budget=50", "jobs=1")
    output = process.stdout.buffer.read() + process.stderr.buffer.read()
    assert process.wait() == 0
    assert rb"L\xe9vy" in output
    assert b"\r" not in output
