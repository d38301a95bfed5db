-- What the rules of qc/fixes/rules/ read and write.
CREATE UNLOGGED TABLE open_finding AS
SELECT *, (related -> 0 ->> 'object_id')::bigint AS other FROM finding WHERE waived_by = '' AND object_id IS NOT NULL;
ALTER TABLE open_finding RENAME fix TO safe;
CREATE INDEX ON open_finding (object_id);

CREATE UNLOGGED TABLE proposal (
    rule text, fix text, evidence text, cures uuid[], layer text, object_id bigint, new jsonb, operation text,
    operand geometry, shown geometry, was text, becomes text, is_new boolean, piece integer
);
