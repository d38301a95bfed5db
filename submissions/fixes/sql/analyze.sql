-- Tells the planner how many fixes a new proof has.
ANALYZE (SKIP_LOCKED) fixes_fix (upload_id, rule, by_hand, first, key)
