import pytest

from optimizer.context import RunContext
from optimizer.files import FolderFiles
from optimizer.report.plain import render_plain
from optimizer.report.svg import render_svg
from optimizer.studies.hybrid import KIND
from optimizer.studies.registry import example_path, load_study, run
from optimizer.studies.storage import dump_result, dump_study, load_result, load_stored_study
from optimizer.text import language
from tests.optimizer.studies.hybrid.cases import GIVEN, solve, study_of


@pytest.fixture(scope="module")
def example():
    path = example_path("hybrid")
    study = load_study(path)
    return study, run(study, context=RunContext(FolderFiles(path.parent)))


def drawn(report):
    charts = [block for section in report.sections for block in section.blocks if block.block_type == "chart"]
    return render_plain(report) + "".join(render_svg(chart) + str(chart.table().cells()) for chart in charts)


def test_the_example_reads_the_same_once_stored_and_in_both_languages(example):
    study, result = example
    report = KIND.report(study, result, {})
    assert [section.key for section in report.sections][:5] == ["answer", "designs", "co2", "diesel", "year"]
    assert [section.key for section in report.sections if section.private] == ["battery", "week"]
    assert f"{result.annual_cost_eur:,.0f} €" in report.headline
    assert sum(part.total_eur for part in result.costs) == pytest.approx(result.net_present_cost_eur)
    reopened = KIND.report(load_stored_study(dump_study(study)), load_result(*dump_result(result)), {})
    assert drawn(reopened) == drawn(report)
    with language("es"):
        assert "El sistema más barato" in drawn(reopened)


@pytest.mark.parametrize(
    ("picked", "shown"), [("2023-06-05", "2023-06-05"), ("9999-12-31", "2023-12-25"), ("0001-01-01", "2023-01-01")]
)
def test_any_week_can_be_picked(example, picked, shown):
    week = next(section for section in KIND.report(*example, {"week": picked}).sections if section.key == "week")
    picker, chart, _charge = week.blocks
    assert (picker.value, str(chart.x[0].date()), len(chart.x)) == (shown, shown, 168)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"search": GIVEN, "generator": {"kw": 10, "fuel_eur_litre": 0}}, "A system with a generator of 10 kW costs"),
        ({"search": GIVEN, "pv": {"kwp": 5}}, "kWh unserved"),
        ({"search": {"model": "scenarios"}, "scenarios": [{"name": "Nothing"}]}, "no equipment"),
        ({"generator": {"kw": 0}, "battery": {"kwh": 500}}, "0 L of diesel"),
    ],
)
def test_bare_designs_have_a_report(keys, words):
    report = KIND.report(study_of(**keys), solve(**keys), {"week": "soon"})
    assert words in report.headline
    assert "nan" not in drawn(report).replace("dominant", "")


def test_a_design_with_neither_sun_nor_wind_does_not_blame_them():
    keys = {"search": GIVEN, "generator": {"kw": 10}}
    sections = {section.key: section for section in KIND.report(study_of(**keys), solve(**keys), {}).sections}
    assert "The load is highest in" in sections["year"].blocks[0].takeaway
