"""Citations and tables, as BibTeX and pdfLaTeX themselves read them."""

import re
import shutil
import subprocess
from datetime import date

import pytest
from django.utils import timezone

from annealing.citations import Citation
from annealing.models import Study
from experimentdb.core import latex
from tests.support import unavailable

AWKWARD = r"[α] ≤ 5 μs µs, 50% & #1_{x} \end ~^ <|> $ Dąbrowski Đorđe Việt Москва 東京 🙂"


def citation_by(authors):
    study = Study(pk=1, name=AWKWARD, authors=authors, citation=AWKWARD, created=timezone.now())
    return Citation(study, "http://localhost", date(2024, 5, 1))


@pytest.fixture
def tex(tmp_path):
    """A function that runs one of TeX's programs on `paper`, and fails if that does."""
    if not (shutil.which("pdflatex") and shutil.which("bibtex")):
        unavailable("pdflatex and bibtex are not on the PATH")

    def run(*command):
        done = subprocess.run(
            [*command, "paper"], cwd=tmp_path, capture_output=True, input=b"", check=False
        )
        printed = done.stdout.decode(errors="replace")
        assert done.returncode == 0, printed[-2000:]
        return printed

    return run


def write_paper(folder, body):
    preamble = r"\documentclass{article}\usepackage{booktabs}\usepackage[table]{xcolor}"
    (folder / "paper.tex").write_text(
        f"{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}\n", "utf-8"
    )


@pytest.mark.parametrize(
    ("text", "spelled"),
    [
        ("α ≤ 2", r"{\ensuremath{\alpha}} {\ensuremath{\leq}} 2"),
        ("Ko\N{COMBINING DIAERESIS}rber", r"K{\"{o}}rber"),
        ("a\0b\nc", "ab c"),
    ],
)
def test_signs_are_spelled_as_commands(text, spelled):
    assert latex.escaped(text) == spelled


def test_search_engines_are_told_which_authors_are_organisations():
    authors = citation_by("Ada Anderson; Research and Development Lab; {Acme Labs}").authors
    assert [author.creator for author in authors] == [
        {"@type": "Person", "name": "Ada Anderson"},
        {"@type": "Organization", "name": "Research and Development Lab"},
        {"@type": "Organization", "name": "Acme Labs"},
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("authors", "printed"),
    [
        ("Research and Development Lab", "Research and Development Lab"),
        ("Ada Anderson; {Acme Labs}", "A. Anderson and Acme Labs"),
        (
            "Optics, Lasers, Fibres, Inc.; King, Jr, Ben",
            "Optics, Lasers, Fibres, Inc. and B. King, Jr",
        ),
        ("Émile Zola; Łukasz Nowak", r"\'E. Zola and \L. Nowak"),
        ("Иван Петров; 山田 太郎; Ąda Þór", "U+0418"),
    ],
)
def test_bibtex_keeps_each_author_whole(tmp_path, tex, authors, printed):
    (tmp_path / "study.bib").write_text(citation_by(authors).bibtex, "utf-8")
    write_paper(tmp_path, r"\nocite{*}\bibliographystyle{abbrv}\bibliography{study}")
    tex("pdflatex", "-halt-on-error")
    assert "Warning" not in tex("bibtex")
    tex("pdflatex", "-halt-on-error")
    entry = (tmp_path / "paper.bbl").read_text("utf-8")
    assert printed in " ".join(re.sub("[{}]", "", entry).replace("~", " ").split())


@pytest.mark.slow
def test_a_table_of_any_characters_compiles(tmp_path, tex):
    characters = "".join(map(chr, range(0x2400)))
    rows = [(characters[start : start + 16], None) for start in range(0, len(characters), 16)]
    write_paper(tmp_path, latex.table([AWKWARD, "*"], [(AWKWARD, 0.5), *rows]))
    tex("pdflatex", "-halt-on-error")
    assert "Missing character" not in (tmp_path / "paper.log").read_text(errors="replace")


@pytest.mark.slow
def test_the_tables_of_a_study_page_compile(tmp_path, tex, admin_client, inline_workers, drain):
    design = {"name": AWKWARD, "network": "grid:3", "encoding": "published", "sampler": "sa"}
    admin_client.post(
        "/api/v1/studies/", design | {"penalty": [2, 8], "reads": 50}, "application/json"
    )
    drain()
    url = Study.objects.get().get_absolute_url()
    names = set(re.findall(r"tex=([\w-]+)", admin_client.get(url).text))
    assert len(names) > 1
    write_paper(tmp_path, "\n".join(admin_client.get(url, {"tex": name}).text for name in names))
    tex("pdflatex", "-halt-on-error")
