from tests.access.rules import EVERYONE, SIGNED_IN, Read, Write

CASES = [
    Read("account_login", EVERYONE),
    Write("account_login", EVERYONE, stores=False),
    Read("account_change_password", SIGNED_IN),
]
