"""The package as users install it. Its dependencies are borrowed from this environment, to save minutes."""

import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

from tests.browser.harness import ROOT, serving
from tests.samples import write_tower


def run(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_it_runs_outside_the_checkout(visit, tmp_path):
    """Built from git where there is one, so that a file that was not committed is missed."""
    pip, home = (sys.executable, "-m", "pip"), tmp_path / "venv"
    package = f"git+{ROOT.as_uri()}" if (ROOT / ".git").exists() else ROOT
    run(*pip, "wheel", "--no-deps", "--no-build-isolation", "--wheel-dir", tmp_path, package)
    venv.create(home)
    scripts, packages = (Path(sysconfig.get_path(kind, "venv", {"base": home})) for kind in ("scripts", "purelib"))
    run(*pip, "--python", scripts / "python", "install", "--no-deps", *tmp_path.glob("*.whl"))
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))

    assert str(packages) in run(scripts / "python", "-c", "import dashboard; print(dashboard.__file__)", cwd=tmp_path)
    assert run(scripts / "sebs", "run", write_tower(tmp_path), cwd=tmp_path).startswith("time,net_radiation,")
    with serving(command=[scripts / "sebs", "serve"], cwd=tmp_path) as server:
        visitor = visit("lesson=monsoon", at=server, path="/")
        visitor.see("What happens to H?")
        assert visitor.mean("Map", "image") > 50
