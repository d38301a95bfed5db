from qc.engine import Request, run_checks
from qc.fixes import propose, prove


def proven(dsn, sources, profile, **options):
    """The fixes for the last source, its findings by fingerprint, and the proof."""
    request = Request(sources, profile, **options)
    with run_checks(request, dsn) as run:
        fixes = propose(run, [key for key, layer in run.layers.items() if layer.source is sources[-1]])
        assert not [step.error for step in run.plan.steps.values() if step.error]
        with run.connect() as connection:
            rows = connection.execute("SELECT fingerprint::text, check_id, severity, layer, object_id FROM finding")
            findings = {fingerprint: rest for fingerprint, *rest in rows}
        proof = prove(run, request, sources[-1], fixes)
        return proof.fixes, findings, proof
