from tests.access.rules import ADMINISTRATOR, EVERYONE, OTHER_STAFF, STAFF, Read

CASES = [
    # No scheduler runs in these tests, so everyone hears that the portal is not ready.
    Read("operations:healthz", EVERYONE, status=503),
    # tests/operations/test_status.py shows that staff see only their own region there.
    Read("operations:status", STAFF | OTHER_STAFF | ADMINISTRATOR),
]
