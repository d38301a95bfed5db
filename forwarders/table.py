"""Every released name that has moved or been replaced, as `old place: new place`, in order of the old place.

    "a.old": "a.new"                      A module, or a package with all its modules.
    "a.old": None                         A module that was split up. Each of its names has a line.
    "a.b:old": "a.c:new"                  A name in a module. This goes before its module's own line.
    "a.b:Class.old": "a.b:Class.new"      An attribute that was renamed. Name the class where it is now.
    "a.b:Class.old": "a.c:new"            An attribute that left its class. A function there gets `self` first.

Where the new code is called differently, the new place is a function in `adapters/`.
"""

MOVED: dict[str, str | None] = {
    "frontend.mapping.forms:CONSTANT": "frontend.mapping.rules:CONSTANT",
    "frontend.mapping.forms:EXAMPLES": "frontend.mapping.rules:EXAMPLES",
    "frontend.mapping.forms:FIELD": "frontend.mapping.rules:FIELD",
    "frontend.mapping.forms:FieldsForm": "frontend.mapping.rules:FieldsForm",
    "frontend.mapping.forms:PARTS": "frontend.mapping.rules:PARTS",
    "frontend.mapping.forms:RuleForm": "frontend.mapping.rules:RuleForm",
    "frontend.mapping.forms:TRANSFORMS": "frontend.mapping.rules:TRANSFORMS",
    "frontend.mapping.forms:in_words": "frontend.mapping.rules:in_words",
    "frontend.mapping.forms:is_needed": "frontend.mapping.rules:is_needed",
    "frontend.results.fixes:MOST_SHOWN": "frontend.results.fix_panel:MOST_SHOWN",
    "frontend.results.fixes:of_finding": "frontend.results.fix_panel:of_finding",
    "frontend.results.workbench:LASTING": "forwarders.adapters.results:LASTING",
    "qc.convert.names": "qc.street_names",
    "qc.engine.templates:identifier": "qc.sql:identifier",
    "qc.intake.guessing:LOOKS_LIKE": "forwarders.adapters.guessing:LOOKS_LIKE",
    "qc.intake.guessing:SIDES": "forwarders.adapters.guessing:SIDES",
    "qc.intake.guessing:STREET_KEYS": "forwarders.adapters.guessing:STREET_KEYS",
    "qc.intake.guessing:UNMISTAKABLE": "forwarders.adapters.guessing:UNMISTAKABLE",
    "qc.intake.guessing:known_profiles": "qc.intake.guesser.naming:known_profiles",
    "qc.intake.mapping:PARTS": "qc.intake.rules:PARTS",
    "qc.intake.mapping:TRANSFORMS": "qc.intake.rules:TRANSFORMS",
    "submissions.exports.corrected:Change": "qc.fixes.copying:LogLine",
    "submissions.exports.corrected:LOG_COLUMNS": "qc.fixes.copying:LOG_COLUMNS",
    "submissions.exports.services:logger": "portal.jobs:logger",
    "submissions.fixes.review:Cause": "submissions.fixes.tally:Cause",
    "submissions.fixes.review:MOST_TEXT": "submissions.fixes.editing:MOST_TEXT",
    "submissions.fixes.review:NUMBERS": "submissions.fixes.editing:NUMBERS",
    "submissions.fixes.review:causes": "forwarders.adapters.fixes:causes",
    "submissions.fixes.review:gains": "forwarders.adapters.fixes:gains",
    "submissions.locator.lost:GML": "submissions.locator.shapes:GML",
    "submissions.pipeline.attempts:CONNECTION_LOST": "portal.jobs:CONNECTION_LOST",
    "submissions.pipeline.attempts:Superseded": "portal.jobs:Superseded",
    "submissions.pipeline.attempts:logger": "portal.jobs:logger",
    "submissions.pipeline.sweep:logger": "portal.jobs:logger",
    "submissions.releases.statements:ADDRESSED": "qc.engine.templates:ADDRESSED",
    "submissions.releases.work:logger": "portal.jobs:logger",
    "submissions.releases.work:run_once": "forwarders.adapters.releases:run_once",
    "submissions.reports.performance.figures:results": "forwarders.adapters.reports:results",
    "submissions.results.causes:NOUNS": "qc.rows:NOUNS",
    "submissions.results.causes:counted": "qc.rows:counted",
    "submissions.results.models:Feature": "submissions.features.models:Feature",
    "submissions.results.models:OfVersionQuerySet": "submissions.features.models:OfVersionQuerySet",
    "submissions.results.models:StreetLine": "submissions.features.models:StreetLine",
    "submissions.results.paging:ALL": "forwarders.adapters.results:ALL",
    "submissions.results.paging:KEPT_FROM": "forwarders.adapters.results:KEPT_FROM",
    "submissions.results.paging:KEYED_BY": "forwarders.adapters.results:KEYED_BY",
    "submissions.results.paging:page_of": "forwarders.adapters.results:page_of",
    "submissions.results.standings:Standing": "submissions.results.standings:LayerScore",
    "submissions.results.statements:statement": "forwarders.adapters.results:statement",
    "submissions.results.store:EXTENT_SAMPLE": "submissions.features.keeping:EXTENT_SAMPLE",
    "submissions.uploads.progress:Standing": "submissions.uploads.progress:Position",
    "submissions.uploads.queue:logger": "portal.jobs:logger",
    "submissions.windows.acceptance:failing_layers": "submissions.windows.layers:failing_layers",
    "submissions.windows.acceptance:grade": "submissions.windows.grading:grade",
    "submissions.windows.rounds": "submissions.windows.each_region",
    "submissions.windows.services:regrade": "submissions.windows.regrading:regrade",
}
