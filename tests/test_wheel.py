import zipfile

from hatchling.builders.wheel import WheelBuilder

from scripts import translations
from tests.support.needs import ROOT


def test_the_wheel_holds_every_template_form_static_file_and_compiled_translation(tmp_path):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    kinds = {".py", ".html", ".typ", ".css", ".js", ".svg"}
    wanted = {file for package in translations.packages() for file in package.rglob("*") if file.suffix in kinds}
    wanted |= {(folder / translations.CATALOGUE).with_suffix(".mo") for folder in translations.folders()}
    with zipfile.ZipFile(wheel) as packed:
        assert {file.relative_to(ROOT).as_posix() for file in wanted} - set(packed.namelist()) == set()
