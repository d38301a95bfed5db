"""What telephone companies call the columns of ALI and MSAG tables."""

import re
from collections.abc import Iterable

from qc.intake.names import plain, words

# Within a role, the surest spelling comes first.
SPELLINGS = {
    "tn": "tn telephonenumber phonenumber telephoneno phoneno telephonenum phonenum telno telnum telephone phone "
    "callingnumber callingtelephonenumber callingpartynumber callingtn cpn ani tennumber wtn",
    "npa": "npa areacode",
    "nxx": "nxx",
    "line": "line linenumber lineno tnline station xxxx last4",
    "number": "housenumber housenum houseno housenbr hsenum hseno hsenbr hno hn addnumber addressnumber addrnum addnum "
    "addressnum streetnumber streetnum streetno stnum stno san house number num",
    "number_suffix": "housenumbersuffix housenumsuffix housenosuffix housenumbersuf housenumsuf housenumsfx "
    "housesuffix housesuf housesfx hsesfx hsesuf hns addnumsuf addressnumbersuffix numbersuffix numsuffix numsuf",
    "pre_dir": "prefixdirectional streetprefixdirectional predirectional streetpredirectional prefixdirection "
    "predirection prefixdir predir lstpredir stpredir prd streetprefix directional direction dir prefix",
    "pre_type": "pretype prefixtype stpretyp streetpretype",
    "street": "streetname lstname stname strname street roadname rdname sn stn road "
    "fullstreetname fullstreet streetfullname",
    "type": "streetsuffix streetnamesuffix streettype streetposttype posttype lsttype lsttyp stpostyp sttype stsuffix "
    "streetsuf streetsfx suffixtype roadtype sts thoroughfare",
    "post_dir": "postdirectional streetpostdirectional postdirection postdir lstposdir stposdir posdir pod "
    "suffixdirectional streetsuffixdirectional suffixdirection suffixdir sufdir",
    "address": "serviceaddress streetaddress fulladdress fulladdr address addr",
    "community": "msagcommunity msagcommunityname msagcomm communityname community mcn comm commname msagcity city "
    "cityname town municipality",
    "esn": "esn emergencyservicenumber esnnumber esnno esnnum esz",
    "state": "state statecode stateprovince sta st",
    "service_class": "classofservice serviceclass classofsvc svcclass cos cls class",
    "low": "lowhousenumber lowhousenum lowhouseno lownumber lownum lowrange rangelow lowaddress lowaddr low lo "
    "fromnumber fromaddress fromaddr from",
    "high": "highhousenumber highhousenum highhouseno highnumber highnum highrange rangehigh highaddress highaddr "
    "high hi tonumber toaddress toaddr to",
    "parity": "oddevenindicator oddeven oddevenboth evenodd parity oeb eob oe eo oei side",
    # These two say too little: where they stand decides what they are.
    "suffix": "suffix suf sfx",
    "bare_type": "type",
}
ROLES = {spelling: role for role, spellings in SPELLINGS.items() for spelling in spellings.split()}
# Looser, for the columns that no spelling claims. A street part left out would fail every record that has it.
PATTERNS = {
    "post_dir": r"(post?|suf|sfx).*dir|dir.*(post|suf|sfx)|^dir(ection(al)?)?\d+$",
    "pre_dir": r"pre.*dir|dir.*pre|^(st|str|street)dir",
    "number_suffix": r"^(house|hse|hn|add|num).*(suf|sfx|frac)",
    "type": r"^(st|str|street|road|rd)(name)?(post?)?(typ|suf|sfx)",
    "low": r"^low?(house|hse|hn|add|num|no$|r)",
    "high": r"^hi(gh)?(house|hse|hn|add|num|no$|r)",
    "number": r"^(house|hse)n",
    "street": r"^(st|str|street)(nam|nm)e?$",
    "community": r"^(?!post).*communit",
    "esn": r"^esn|^(ali|msag)esn",
}
TELEPHONE_ROLES = ("tn", "npa", "nxx", "line")
PERSONAL_WORDS = frozenset(
    "customer cust subscriber owner resident occupant contact caller listed listing surname lastname firstname "  # noqa: SIM905
    "email phone telephone tel tn nam editor user".split()
)
TELEPHONE_NUMBER = re.compile(r"(?<![\w.-])1?\(?\d{3}\)?[-. ]?\d{3}[-. ]?\d{4}(\.0+)?(?![\w.-])")


def find_roles(names: Iterable[str]) -> dict[str, str]:
    """The column that plays each role."""
    columns = list(names)
    spelled = {plain(name.replace("#", " number ")): name for name in reversed(columns)}
    roles = {}
    for role, spellings in SPELLINGS.items():
        if found := next((spelled[each] for each in spellings.split() if each in spelled), None):
            roles[role] = found
    for role, pattern in PATTERNS.items():
        free = (name for each, name in reversed(spelled.items()) if each not in ROLES and re.search(pattern, each))
        if role not in roles and (found := next((name for name in free if name not in roles.values()), None)):
            roles[role] = found
    suffix, bare_type = roles.pop("suffix", None), roles.pop("bare_type", None)
    street = columns.index(roles["street"]) if "street" in roles else -1
    if suffix and columns.index(suffix) < street:
        roles.setdefault("number_suffix", suffix)
    elif suffix:
        roles.setdefault("type", suffix)
    if bare_type and columns.index(bare_type) == street + 1:
        roles.setdefault("type", bare_type)
    return roles


def is_personal(name: str) -> bool:
    """Whether a column of this name may hold a person's name or telephone number."""
    return (
        bool(PERSONAL_WORDS & set(words(name)))
        or ROLES.get(plain(name)) in TELEPHONE_ROLES
        or plain(name).startswith(("cust", "subscr", "owner"))
    )


def names_subscriber(name: str) -> bool:
    """In an ALI table a bare NAME is the subscriber's too."""
    return plain(name) == "name" or is_personal(name)
