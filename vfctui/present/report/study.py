"""The report of a study, for a reader who did not run it."""

from vfctui.engine.model.notices import Notice
from vfctui.present.report.page import Html, bullets, charts, facts, page, section, table, tag
from vfctui.present.study.view import Page, StudyView
from vfctui.storage.output import Output
from vfctui.workflow.study.remarks import caution, prose


def write_study_report(study: StudyView, output: Output) -> list[Notice]:
    content = study.page or Page(study.tables)
    cautions = (tag("p", caution(prose(one)), kind="warning") for one in study.cautions)
    who = (tag("p", part) if isinstance(part, str) else table(part) for part in content.who)
    unclear = bullets(one.sentence for one in study.beyond_lead)
    body = [
        section("Who was used", *who),
        section("Design", *([facts(content.design)] if content.design else [])),
        section("Results", *cautions, *bullets(study.lead), *map(table, content.main), *unclear),
        section("Charts", *charts(study.figures, 2)),
        section("How the HRV was computed", *_paragraph(content.hrv_methods)),
        section("Statistical methods", *_paragraph(study.methods)),
        section("Further tables", *map(table, content.further)),
        section("Notices", *bullets(map(prose, study.notices))),
    ]
    return output.write([page("Heart rate variability study", study.title, body)])


def _paragraph(text: str) -> list[Html]:
    return [tag("p", text)] if text else []
