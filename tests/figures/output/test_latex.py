import shutil
import subprocess

import pandas as pd
import pytest

from figures.output.section import Table
from figures.output.tables import Best, html_table, latex

SUMMARY = pd.DataFrame(
    {
        "problem": ["3e4", "3e4", "3e4", "alone"],
        "solver": ["1.10", "b", "c", "b"],
        "solved": ["5/5", "4/5", "0/5", "1/5"],
        "ERT": ["12,071 [9,102, 12,747]", "9,500 [2.5e-7, inf]", "inf", "3"],
        "gap": [1e-8, 1e-8, 1e-8, -0.5],
    }
)
BEST = Best(["problem"], lowest=["ERT", "gap"], highest=["solved"])


def test_numbers_are_mathematics_names_are_text_and_the_best_is_bold():
    cells = Table("t", "", SUMMARY, best=BEST).best_cells
    rows = [line for line in latex(SUMMARY, cells).splitlines() if " & " in line]
    assert rows[1:] == [
        r"3e4 & 1.10 & $\mathbf{5/5}$ & $12{,}071$ {[}$9{,}102$,~$12{,}747$] & $10^{-8}$ \\",
        r"3e4 & b & $4/5$ & $\mathbf{9{,}500}$ {[}$2.5{\cdot}10^{-7}$,~$\infty$] & $10^{-8}$ \\",
        r"3e4 & c & $0/5$ & $\infty$ & $10^{-8}$ \\",
        r"alone & b & $1/5$ & $3$ & $-0.5$ \\",
    ]
    assert html_table(SUMMARY, cells).count("<b>") == 2


def test_a_ratio_is_not_the_best_if_the_baseline_is_better():
    table = pd.DataFrame({"group": ["a", "a", "b"], "ratio": ["1.2 [1, 2]", "1.5", "0.9"]})
    assert Best(["group"], ["ratio"], baseline=1).places(table) == {(3, 1)}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("size", ["10pt", "12pt"])
def test_the_published_tables_and_awkward_ones_fit_an_article(request, tmp_path, size):
    folder = request.config.rootpath / "results/published/tables"
    tables = [
        pd.read_csv(path, sep=r" ?(?<!\\)\| ?", engine="python", dtype=str, keep_default_na=False)
        for path in sorted(folder.glob("*.md"))
    ]
    tables = [table.iloc[1:120, 1:-1] for table in tables]
    names = ["W" * 200, r"a_b/c.py:Größe τ=½ 5% & #1 {x}^~\ <-- [*", "m" * 12, "word " * 80]
    tables += [SUMMARY[:0], SUMMARY.assign(solver=names), pd.concat([SUMMARY] * 3, axis=1)]
    body = "\n".join(map(latex, tables))
    (tmp_path / "page.tex").write_text(
        rf"\documentclass[{size}]{{article}}\begin{{document}}{body}\end{{document}}", "utf-8"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-800:]
    assert [line for line in done.stdout.splitlines() if "Overfull" in line] == []
