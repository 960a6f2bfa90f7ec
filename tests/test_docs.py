"""The manual's examples run and give the numbers that they show, and its site builds and stands alone."""

import datetime as dt
import re
import shlex
import subprocess
import sys
import tomllib
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import panel as pn
import pytest

from dashboard import cli, view_numbers
from dashboard.compute.choices import FIELDS
from dashboard.compute.inputs.registry import Registry
from dashboard.lessons import numbers
from dashboard.lessons.files import read_lesson
from data_catalog.catalog import user_catalog
from data_catalog.conventions.settings import checked_site
from sebs_core import Flag
from sebs_core.variables import INPUTS, RESULTS
from tests.samples import write_gldas, write_tower
from tests.snippet_runner import check

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
TUTORIAL = ROOT / "docs" / "tutorial.md"
REFERENCE = ROOT / "docs" / "reference.md"


def code_blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.S)


def examples(language):
    return [code for page in PAGES for code in code_blocks(page, language)]


def python_examples():
    """Each block stands alone, except in the tutorial, where one continues from another."""
    for page in PAGES:
        blocks = code_blocks(page, "python")
        if page == TUTORIAL:
            blocks = ["".join(blocks)]
        for number, code in enumerate(blocks, start=1):
            yield pytest.param(code, id=f"{page.stem}-{number}")


@pytest.mark.parametrize("code", list(python_examples()))
def test_python_prints_what_it_says(code):
    check(code)


@pytest.mark.parametrize(
    ("link", "sentence"), [("view=map", "which is {} W/m²"), ("view=map&air_temperature=1", "falls to {} W/m²")]
)
def test_the_tutorial_quotes_the_mean_of_the_map(link, sentence):
    flux = view_numbers(link, "plateau-simulated")["Map"]["sensible_heat"]
    area = np.cos(np.deg2rad(flux["lat"]))
    mean = float(flux.weighted(area).mean())
    assert sentence.format(f"{mean:.1f}") in TUTORIAL.read_text("utf-8")


@pytest.mark.parametrize("code", examples("toml"), ids=range(len(examples("toml"))))
def test_files_are_read(code, tmp_path, monkeypatch):
    (path := tmp_path / "example.toml").write_text(code, "utf-8")
    monkeypatch.setenv("SEBS_CATALOG", str(path))
    if "[datasets" in code:
        assert list(user_catalog.read_catalog()) == ["qoms"]
    elif "[[step]]" in code:
        monkeypatch.setenv("SEBS_CATALOG", str(tmp_path / "none.toml"))
        (step,) = read_lesson(path, registry := Registry()).steps
        after, before = (numbers.value_of(part, step.choices(True), registry) for part in step.answer[1::2])
        assert after > before
    else:
        assert checked_site(tomllib.loads(code), path.name)


def test_commands_run(data, sebs, tmp_path, monkeypatch):
    """The files that they name are samples. Serving stops short of listening, and services' orders are only parsed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SEBS_CATALOG", "catalog.toml")
    monkeypatch.setattr(pn, "serve", lambda *_, **__: None)
    write_tower(tmp_path)
    (gldas := tmp_path / "gldas_folder").mkdir()
    write_gldas(gldas, [dt.datetime(2020, 7, 1, hour) for hour in range(0, 24, 3)])
    talca = data / "scenes" / "l7_talca"
    stand_ins = {"scene_folder/": talca, "station.csv": talca / "apples.csv", "dem.tif": talca / "DEM.tif"}
    stand_ins |= {"LC09_scene.tar": data / "scenes" / "l8_c1_sudan"}
    script = "".join(examples("sh")).replace("\\\n", "")
    commands = [shlex.split(line, comments=True) for line in script.splitlines()]
    commands = [words[1:] for words in commands if words[:1] == ["sebs"]]
    assert len(commands) > 12
    for words in commands:
        if words[0] == "fetch" and "--name" in words:
            name = cli.app.parse_args(words, exit_on_error=False)[1].kwargs["name"]
            user_catalog.add_entry(name, name, ["gldas-2022"])
            continue
        stand_ins["gldas_folder/"] = "gldas-2022" if "--bbox" in words else gldas
        code, _, said = sebs(*(stand_ins.get(word, word) for word in words))
        assert code == 0, (words, said)
        for output in tmp_path.glob("report.html"):
            output.unlink()


def test_ci_runs_the_readmes_test_command():
    assert (ROOT / ".ci" / "run").read_text("utf-8").splitlines()[-1] in (ROOT / "README.md").read_text("utf-8")


def test_the_reference_follows_the_tables():
    page = REFERENCE.read_text("utf-8")
    for name, variable in INPUTS.items():
        assert re.search(rf"`{name}` \|.*\| {variable.valid[0]:g} to {variable.valid[1]:g} \|", page), name
    assert all(f"`{name}`" in page for name in (*RESULTS, *Flag.__members__))
    assert not [name for name in FIELDS if f"`{name}`" not in (ROOT / "docs" / "sharing.md").read_text("utf-8")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target
        if heading:
            headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text("utf-8"), re.M)
            assert heading in [each.lower().replace(" ", "-") for each in headings], (target, heading)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_files_and_modules_that_a_page_names_exist(page):
    text = page.read_text("utf-8")
    paths = re.findall(r"[` ]((?:sebs_core|data_catalog|dashboard|tests|docs)/[\w/.]*)", text)
    assert not [path for path in paths if not (ROOT / path).exists()]
    for module in re.findall(r"^from ((?:sebs_core|data_catalog|dashboard)\S*) import", text, re.M):
        path = ROOT / module.replace(".", "/")
        assert path.is_dir() or path.with_suffix(".py").exists(), module


def test_the_diagram_shows_every_layer():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["importlinter"]
    labels = re.findall(r">([^<]+)</text>", (ROOT / "docs" / "layers.svg").read_text("utf-8"))
    shown = set(" ".join(labels).split())
    for contract in settings["contracts"]:
        if set(contract.get("containers", [])) & set(settings["root_packages"]):
            assert set(re.findall(r"\w+", " ".join(contract["layers"]))) <= shown, contract["name"]


class BuiltPage(HTMLParser):
    """One page of the built site: its text, its equations, and the addresses that a browser loads with it."""

    def __init__(self, path):
        super().__init__()
        self.text = ""
        self.equations = 0
        self.loaded_addresses = []
        self.html = path.read_text("utf-8")
        self.feed(self.html)

    def handle_starttag(self, tag, attributes):
        if tag == "math":
            self.equations += 1
        if tag != "a":
            self.loaded_addresses += [value for name, value in attributes if name in ("src", "href", "data")]

    def handle_data(self, text):
        self.text += text


def build_site(config, folder):
    for module in ("mkdocs", "material", "mkdocstrings", "math_core"):
        pytest.importorskip(module, reason="the manual's tools are absent: install the extra `docs`")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--config-file", config, "--site-dir", folder]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    build = build_site(ROOT / "mkdocs.yml", folder)
    assert build.returncode == 0, build.stderr
    return folder


def test_the_site_asks_no_outside_host(site):
    for path in site.rglob("*.html"):
        page = BuiltPage(path)
        assert page.loaded_addresses, path.name
        assert not [address for address in page.loaded_addresses if "//" in address], path.name
        # The theme's script calls a CDN for a Mermaid diagram, and GitHub for a link to the repository.
        assert 'class="mermaid"' not in page.html, path.name
        assert 'data-md-component="source"' not in page.html, path.name
    for path in [*site.rglob("*.css"), *site.rglob("*.svg")]:
        assert not re.findall(r"""(?:url\(|@import|href=)\s*["']?(?:https?:)?//""", path.read_text("utf-8")), path.name


@pytest.mark.parametrize("source", PAGES[1:], ids=lambda page: page.name)
def test_every_equation_is_typeset_when_the_site_is_built(site, source):
    in_lines = re.findall(r"\$[^$\n]+\$", source.read_text("utf-8"))
    page = BuiltPage(site / f"{source.stem}.html")
    assert page.equations == len(in_lines) + len(code_blocks(source, "math"))
    assert "arithmatex" not in page.html


def test_the_reference_names_each_function_and_shows_its_docstring(site):
    source = REFERENCE.read_text("utf-8")
    names = re.findall(r"^::: (.*)", source, re.M)
    assert sorted(names) == sorted(re.findall(r"`((?:sebs_core|data_catalog|dashboard)\.\w+)", source))
    page = BuiltPage(site / "reference.html")
    assert sorted(names) == sorted(re.findall(r'<h\d id="([\w.]+)" class="doc doc-heading"', page.html))
    first_words = view_numbers.__doc__.split()[:4]
    assert " ".join(first_words) in page.text


@pytest.mark.parametrize(
    ("mistake", "complaint"),
    [
        ("[a link](absent.md)", "absent.md"),
        ("[a link](index.md#absent)", "#absent"),
        (r"$\absent$", "cannot be typeset"),
    ],
    ids=["link", "anchor", "equation"],
)
def test_a_mistake_fails_the_build(mistake, complaint, tmp_path):
    docs = tmp_path / "docs"
    docs.mkdir()
    (docs / "index.md").write_text(f"# Home\n\n{mistake}\n", "utf-8")
    config = tmp_path / "mkdocs.yml"
    hook = ROOT / "docs" / "mathml_hook.py"
    config.write_text(f"INHERIT: {ROOT / 'mkdocs.yml'}\nnav:\n- index.md\nhooks:\n- {hook}\n", "utf-8")
    build = build_site(config, tmp_path / "site")
    assert build.returncode != 0
    assert complaint in build.stderr
