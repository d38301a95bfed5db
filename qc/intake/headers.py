"""What telephone companies call the columns of ALI and MSAG tables."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

from qc.addresses.vocabulary import is_directional, is_street_type
from qc.intake.names import plain, words

DBASE_NAME_LENGTH = 10

# Within a role, the surest spelling comes first.
SPELLINGS = {
    "tn": "tn telephonenumber phonenumber telephoneno phoneno telephonenum phonenum telno telnum telephone phone "
    "callingnumber callingtelephonenumber callingpartynumber callingtn cpn ani tennumber wtn",
    "npa": "npa areacode",
    "nxx": "nxx",
    "line": "line linenumber lineno tnline station xxxx last4",
    "number": "housenumber housenum houseno housenbr hsenum hseno hsenbr hno hn addnumber addressnumber addrnum addnum "
    "addressnum streetnumber streetnum streetno stnum stno san house number num",
    "number_prefix": "housenumberprefix housenumprefix housenoprefix housenumberpre housenumpre houseprefix hsepre "
    "hnp addnumpre addressnumberprefix numberprefix numprefix numpre",
    "number_suffix": "housenumbersuffix housenumsuffix housenosuffix housenumbersuf housenumsuf housenumsfx "
    "housesuffix housesuf housesfx hsesfx hsesuf hns addnumsuf addressnumbersuffix numbersuffix numsuffix numsuf",
    "pre_dir": "prefixdirectional streetprefixdirectional predirectional streetpredirectional prefixdirection "
    "predirection prefixdir predir lstpredir stpredir prd streetprefix directional direction dir prefix",
    "pre_type": "pretype prefixtype stpretyp streetpretype stp",
    "pre_mod": "prm",
    "pre_sep": "stps",
    "post_mod": "pom",
    "street": "streetname lstname stname strname street roadname rdname sn stn road rd "
    "fullstreetname fullstreet streetfullname",
    "type": "streetsuffix streetnamesuffix streettype streetposttype posttype lsttype lsttyp stpostyp sttype stsuffix "
    "streetsuf streetsfx suffixtype roadtype sts thoroughfare",
    "post_dir": "postdirectional streetpostdirectional postdirection postdir lstposdir stposdir posdir pod "
    "suffixdirectional streetsuffixdirectional suffixdirection suffixdir sufdir",
    "address": "serviceaddress streetaddress fulladdress fulladdr address addr siteaddress siteaddr situsaddress "
    "situsaddr situs propertyaddress",
    "community": "msagcommunity msagcommunityname msagcomm communityname community mcn comm commname msagcity city "
    "cityname town municipality muni incmuni a3",
    "esn": "esn emergencyservicenumber esnnumber esnno esnnum esz",
    "state": "state statecode stateprovince sta st a1",
    "service_class": "classofservice serviceclass classofsvc svcclass cos cls class",
    "low": "lowhousenumber lowhousenum lowhouseno lownumber lownum lowrange rangelow lowaddress lowaddr lor low lo "
    "fromnumber fromaddress fromaddr from",
    "high": "highhousenumber highhousenum highhouseno highnumber highnum highrange rangehigh highaddress highaddr "
    "hir high hi tonumber toaddress toaddr to",
    "parity": "oddevenindicator oddeven oddevenboth evenodd parity oeb eob oe eo oei oen side",
    # These two say too little: their values, or else where they stand, decide what they are.
    "suffix": "suffix suf sfx",
    "bare_type": "type",
}
ROLES = {spelling: role for role, spellings in SPELLINGS.items() for spelling in spellings.split()}
# Looser, for the columns that no spelling claims. A street part left out would fail every record that has it.
PATTERNS = {
    "post_dir": r"(post?|suf|sfx).*dir|dir.*(post|suf|sfx)|^dir(ection(al)?)?\d+$",
    "pre_dir": r"pre.*dir|dir.*pre|^(st|str|street)dir",
    "number_prefix": r"^(house|hse|hn|add|num).*(prefix|pre|pfx)$",
    "number_suffix": r"^(house|hse|hn|add|num).*(suf|sfx|frac)|^housenu\d$",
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


def find_roles(names: Iterable[str], samples: Mapping[str, Sequence[str]] | None = None) -> dict[str, str]:
    """The column that plays each role. `samples` holds some of each column's values, by its name."""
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
    for each, name in spelled.items():
        if len(name) == DBASE_NAME_LENGTH and "_" in name and each not in ROLES and name not in roles.values():
            cut_from = (role for spelling, role in ROLES.items() if spelling.startswith(each) and role not in roles)
            if len(each) >= DBASE_NAME_LENGTH - 2 and (whole := next(cut_from, None)):
                roles[whole] = name
    _settle_suffixes(roles, columns, samples or {})
    return roles


def _settle_suffixes(roles: dict[str, str], columns: list[str], samples: Mapping[str, Sequence[str]]) -> None:
    """A SUFFIX may be the street's type, its directional or the house number's letter. TYPE may be anything's."""

    def values(name: str) -> set[str]:
        return {each.strip().upper() for each in samples.get(name, ())} - {"", "NULL", "<NULL>"}

    def mostly(test: Callable[[str], bool], name: str) -> bool:
        return 2 * sum(map(test, values(name))) > len(values(name))

    street = columns.index(roles["street"]) if "street" in roles else -1
    roles.pop("suffix", None)
    # A name that a table repeats is followed by its column's position.
    suffixes = [name for name in columns if ROLES.get(plain(re.sub(r" \(\d+\)$", "", name))) == "suffix"]
    types = [name for name in columns if ROLES.get(plain(name)) == "type" and "typ" in plain(name)]
    if (bare := roles.pop("bare_type", None)) and (columns.index(bare) == street + 1 or mostly(is_street_type, bare)):
        types.append(bare)
    if types and "type" in roles and roles["type"] not in types and not mostly(is_street_type, roles["type"]):
        roles.setdefault("post_dir", roles.pop("type"))
    if types and not (types == [bare] and any(mostly(is_street_type, each) for each in suffixes)):
        roles.setdefault("type", types[0])
    for name in suffixes:
        before_street = columns.index(name) < street
        if mostly(is_street_type, name):
            choices = ["type"]
        elif mostly(is_directional, name) and not (before_street and values(name) == {"E"}):
            choices = ["post_dir"]
        elif before_street or mostly(lambda each: len(each) == 1 or "/" in each, name):
            choices = ["number_suffix"]
        else:
            choices = ["type"] if values(name) else ["type", "post_dir"]
        if role := next((each for each in choices if each not in roles), None):
            roles[role] = name


def is_personal(name: str) -> bool:
    """Whether a column of this name may hold a person's name or telephone number."""
    # NAM is NENA's tag for the subscriber, but also what dBASE leaves of STREET_NAME.
    cut_street = re.fullmatch(PATTERNS["street"], plain(name))
    return (
        bool(PERSONAL_WORDS & set(words(name)) and not cut_street)
        or ROLES.get(plain(name)) in TELEPHONE_ROLES
        or plain(name).startswith(("cust", "subscr", "owner"))
    )


def names_subscriber(name: str) -> bool:
    """In an ALI table a bare NAME is the subscriber's too."""
    return plain(name) == "name" or is_personal(name)
