-- The cause of a finding `f` that shares none with other checks. Missing fields are one job, whatever their layers, and
-- so are missing layers.
concat_ws(
    '|', 'check', f.check_id,
    CASE WHEN f.check_id NOT IN ('field-missing', 'layer-missing') THEN f.layer END,
    CASE WHEN starts_with(f.check_id, 'value-') THEN f.field END
)
