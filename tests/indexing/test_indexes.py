"""Every index, with a record that must match and a near miss that must not.

The expected values are from appendix E of the COBISS2/Loan manual (IZUM, 2011) and its 2021 additions.
"""

import string

import pytest

from comarc_server.catalogue.profile import DatabaseProfile
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.settings.database import DatabaseSettings

SUBJECTS = [str(tag) for tag in (*range(600, 610), *range(960, 970))]


def each(tags, codes):
    return " ".join(tag + codes for tag in (tags.split() if isinstance(tags, str) else tags))


# Indexes of whole subfields. Every other subfield of the same fields is a near miss.
SUFFIXES = {
    "AB": "330af",
    "AU": each("700 701 702 900 901 902 903 904", "abcdf") + " 200f",
    "CB": each("710 711 712 910 911 912 916", "abgh"),
    "CL": "225adefhiv",
    "CP": each("710 711 712 910 911 912 916", "ce"),
    "GM": "200b 539b",
    "NM": "210gh",
    "PM": "210ef",
    "NT": "300a 301a 317a 321ax 323a 324a 325a 328adefg 338abcdefg",
    "PP": "210ab 620abcd",
    "PU": "210c",
    "PY": "210dh",
    "TI": "200acdehi 327a 501ae 503a 510aehi 512ae 513aehi 514ae 515a 516ae 517ae 518ae 520aehi 530ab 531abc "
    "532a 540a 541a 996h 997h",
    "TO": "500ahi 503a",
    "PN": "600abcdf 960abcdf",
    "CS": "601abc 961abc",
    "FN": "602af 962af",
    "TS": "605ahiklnq 965ahiklnq",
    "TN": "606a 966a",
    "GN": "607a 967a",
    "CH": "608a 968a",
    "FS": "609a 969a",
    "DX": each(SUBJECTS, "x"),
    "DY": each(SUBJECTS, "y"),
    "DW": each(SUBJECTS, "w"),
    "DZ": each(SUBJECTS, "z"),
    "DU": "610a",
    "GE": "627a",
    "SU": each(SUBJECTS, string.ascii_lowercase) + " 610ab",
    "KEYTITLE": "530ab",
}
PREFIXES = {
    **{
        code: SUFFIXES[code]
        for code in ("CL", "GM", "PU", "TO", "TN", "GN", "CH", "FS", "DX", "DY", "DW", "DZ", "GE")
    },
    "CP": each("710 711 712 910 911 912", "ce"),
    "NM": "210g",
    "PM": "210e",
    "TI": "200acdehi 501a 503a 510ai 512ae 513ai 514a 515a 516a 517a 518ae 520aehi 530a 532a 540a 541a 996h 997h",
    "AR": "7003 7013 7023",
    "CD": "040a",
    "HI": "4611 4621 4641",
    "OI": "021b",
    "OR": "021b",
    "FN": "602a 962a",
    "TS": "605ai 965ai",
    "DU": "610abz",
    "SU": each(SUBJECTS, string.ascii_lowercase),
    "DC": "675u",
    "UC": "675c",
    "UG": "675b",
    "US": "675s",
    "AC": "7004 7014 7024",
    "AS": "7007 7017 7027",
    "FC": each("700 701 702 710 711 712", "8"),
    "CC": "105bc 110d 140d",
    "CO": "102ab",
    "FQ": "110b",
    "TY": "110a",
    "GP": "100f",
    "TA": "100e",
    "SS": "100b",
    "IC": "105a 140a",
    "LC": "105fg 140ef",
    "LA": "101a",
    "LO": "101c",
    "MC": "130a",
    "SI": "998b",
    "IN": "996f 997f",
    "CN": "9969 9979",
    "LI": "996p 997p",
    "ST": "996q 997q",
    "AM": "998v",
    "FI": "9964 9974",
    "SR": "9962 9972",
    "UDC": "675a",
    "DEWEY": "676a",
    "LCC": "680a",
}
CODES = string.ascii_lowercase + string.digits
SERIAL = "001 ## [a]n [b]a [c]s"
COPY = "996 #1 [f]1 "

# Query, the record that it finds, the near miss.
PAIRS = [
    ("klancu", "200 0# [a]Na klancu", "200 0# [a]Na klancih"),
    ("KW=prevedel Kos", "200 0# [a]Idiot [g]prevedel Kos", "200 0# [a]Idiot [z]prevedel Kos"),
    ("popravljena", "205 ## [a]2. popravljena izd.", "215 ## [a]popravljena"),
    ("doctoral dissertation", "001 ## [a]n [b]a [c]m [t]2.08", "001 ## [a]n [b]a [c]m [t]2.09"),
    ("doktorska disertacija", "001 ## [a]n [b]a [c]m [t]2.08", "001 ## [a]n [b]a [c]m [t]2.11"),
    ("1902/PY", "100 ## [b]d [c]1902", "100 ## [b]d [c]1903"),
    ("AU=Karel, Boromejski, II, sveti, 1538-1584", "903 #0 [a]Karel [b]Boromejski [c]sveti [d]II [f]1538-1584", "904 #0 [a]Karel [b]Boromejski [c]sveti [d]II [f]1538-1584"),
    ("AU=Kosovel, Srečko", "700 #1 [a]Kosovel [b]Srečko [f]1904-1926", "700 #1 [a]Kosovel [b]Srečko Stano"),
    ("HE=Kette, Dragotin", "701 #1 [a]Kette [b]Dragotin", "901 #1 [a]Kette [b]Dragotin"),
    ("CB=Univerza Senat", "912 02 [a]Univerza [b]Senat [c]Maribor", "710 02 [a]Univerza [c]Senat"),
    ("IS=7", "215 ## [h]št. 7/8", "215 ## [h]št. 77 [i]7"),
    ("PP=Trst", "210 ## [a]Trst", "210 ## [b]Trst"),
    ("PP=Celje/Slovenija/Štajerska", "620 ## [a]Slovenija [b]Štajerska [d]Celje", "620 ## [a]Celje [b]Slovenija [d]Štajerska"),
    ("PY=1801", "100 ## [b]e [c]2001 [d]1801", "100 ## [b]b [c]1799 [d]1801"),
    ("PY=1212", "100 ## [b]d [c]1212", "100 ## [b]j [c]2001 [d]1212"),
    ("PY=1705", "100 ## [b]g [c]1703 [d]1709", "100 ## [b]h [c]1703 [d]1709"),
    ("PY=1605", "100 ## [b]f [c]1600 [d]1610", "100 ## [b]g [c]1600 [d]9999"),
    ("PY=15*", "100 ## [b]d [c]1550", "100 ## [b]d [c]15??"),
    ("PY=1990:9999", "100 ## [b]a [c]1991 [d]9999", "100 ## [b]a [c]1989 [d]9999"),
    ("P2=1941", "100 ## [b]b [c]1881 [d]1941", "100 ## [b]g [c]1881 [d]1941"),
    ("TI=Zdrav. vestn. (Ljubl.)", "531 ## [a]Zdrav. vestn. [b](Ljubl.)", "531 ## [a]Zdrav. vestn. [c](Ljubl.)"),
    ("TI=ISBN*", "200 0# [a]ISBN za založnike", COPY + "[h]ISBN 86-11-12345-X"),
    ("isbn/TI", "200 0# [a]ISBN za založnike", COPY + "[h]ISBN 86-11-12345-X"),
    ("SO=Razprave. Zgodovina", f"{SERIAL} | 200 1# [a]Razprave [h]Razred 1 [i]Zgodovina", "200 1# [a]Razprave [i]Zgodovina"),
    ("BI=nujno", "830 ## [a]Popravi nujno", "992 ## [x]Popravi nujno"),
    ("BI=zaprt fond", "993 ## [k]Zaprt fond", "993 ## [k]Zaprt fond B"),
    ("BN=86-11-12345-X", COPY + "[h]ISBN 86-11-12345-X", COPY + "[h]86-11-12345-X"),
    ("BN=0306406152", "010 ## [z]978-0-306-40615-7", "010 ## [b]0306406152"),
    ("CX=0351-1111", "225 1# [x]0351-1111", "225 1# [v]0351-1111"),
    ("NB=SI 99-123", "020 ## [a]SI [b]99-123", "020 ## [a]RS [b]99-123"),
    ("NB=98-7", "020 ## [a]SI [b]98-7", "020 ## [a]98-7 [b]1"),
    ("NP=209093", "001 ## [a]n [b]a [c]m [e]209093", "001 ## [a]n [b]a [c]m [x]209093"),
    ("NP=979-0-2306-7118-7", "013 ## [a]M-2306-7118-7", "013 ## [b]M-2306-7118-7"),
    ("NP=M230671187", "013 ## [z]979-0-2306-7118-7", "013 ## [a]979-0-2306-7119-4"),
    ("NP=10.1000/xyz", "017 7# [a]10.1000/xyz [2]doi", "017 7# [a]10.1000.xyz [2]doi"),
    ("NP=URN:NBN:SI:doc-1", "856 40 [g]URN:NBN:SI:doc-1", "856 40 [u]URN:NBN:SI:doc-1"),
    ("NP=ocon", "012 ## [a]ocon humi nche covn 3", "022 ## [a]ocon humi"),
    ("NP=LD 0451", "071 01 [a]LD 0451", "071 01 [b]LD 0451"),
    ("NP=0452", "071 01 [a]LD 0452", "022 ## [b]LD 0452"),
    ("SC=0351-2222", f"{SERIAL} | 011 ## [y]0351-2222", f"{SERIAL} | 011 ## [e]0351-2222"),
    ("SF=0351-3333", f"{SERIAL} | 011 ## [f]0351-3333", f"{SERIAL} | 011 ## [z]0351-3333"),
    ("SN=0351-4444", "011 ## [s]0351-4444", f"{SERIAL} | 011 ## [e]0351-4444"),
    ("SP=C500-0012", f"{SERIAL} | 011 ## [c]C500-0012", "011 ## [a]C500-0012"),
    ("SP=9770317847001", f"{SERIAL} | 011 ## [e]0317-8471", "011 ## [a]0317-8471"),
    ("PN=Trubar, Primož, 1508-1586", "960 #1 [a]Trubar [b]Primož [f]1508-1586", "600 #1 [a]Trubar [b]Primož"),
    ("SU=Vodnik, Valentin", "600 #1 [a]Vodnik [b]Valentin [f]1758-1819", "610 0# [a]Vodnik, Valentin"),
    ("CS=Narodni muzej Knjižnica Praga", "601 02 [a]Narodni muzej [b]Knjižnica [c]Praga", "601 02 [a]Narodni muzej [b]Knjižnica [x]Praga"),
    ("OC=msc 11A41", "686 ## [a]11A41 [2]msc 2020", "686 ## [a]11A41 [2]pacs"),
    ("OC=--- 42B", "686 ## [a]42B", "686 ## [a]42B [2]msc"),
    ("DT=*s", SERIAL, "001 ## [a]n [b]a [c]m"),
    ("DT=c OR DT=a", "001 ## [a]n [b]a [c]c", "001 ## [a]n [b]a [c]a"),
    ("RT=k OR RT=a", "001 ## [a]n [b]k [c]m", "001 ## [a]n [b]a [c]m"),
    ("RS=i OR RS=c", "001 ## [a]i [b]a [c]m", "001 ## [a]c [b]a [c]m"),
    ("TD=1.04", "001 ## [a]n [b]a [c]a [t]1.04", "001 ## [a]n [b]a [c]a [t]1-04"),
    ("EA=1", "017 7# [a]10.1/a [2]doi", "017 7# [a]10.1/a [2]hdl"),
    ("EA=1", "856 41 [u]http://example.org/", "856 42 [u]http://example.org/"),
    ("NH=1", "996 #1 [f]7 [q]9", "996 #1 [f]7 [d]n7"),
    ("DP=08", COPY + "[d]lOD [e]EMl\\D19920601", COPY + "[d]iMl\\lOD"),
    ("DA=199306*", COPY + "[o]19930615", COPY + "[t]19930615"),
    ("SD=1998:1999", COPY + "[t]19990620", COPY + "[t]20000101"),
    ("IR=zapuščine", COPY + "[r]Dar zapuščine", COPY + "[n]Dar zapuščine"),
    ("KEYTITLE=Jezik (Zagreb)", "530 1# [a]Jezik [b](Zagreb)", "200 1# [a]Jezik (Zagreb)"),
    ("TYPE=e", "001 ## [a]n [b]e [c]m", "001 ## [a]n [b]f [c]m"),
    ("MATERIAL=sound recording", "001 ## [a]n [b]j [c]m", "001 ## [a]n [b]c [c]m"),
    ("LIMIT=SER", SERIAL, "001 ## [a]n [b]a [c]i"),
    ("TI=Priloga v vezavi", "481 #1 [1]2001  [a]Priloga v vezavi", "481 #1 [1]2101  [a]Priloga v vezavi"),
    ("AU=Vezani, Avtor", "423 #1 [1]2001  [a]X [1]700 1 [a]Vezani [b]Avtor", "423 #1 [1]2001  [a]Vezani, Avtor"),
]  # fmt: skip

KOS, ROZMAN = "[a]Kos [b]Vinko", "[a]Rozman [b]Ivan"
MANUAL = [
    ("AU =Kos,Vinko (W) AC =730", f"702 #1 {KOS} [4]730", f"700 #1 {KOS} [4]070 | 702 #1 [a]Drugi [4]730"),
    ("AU =Rozman, Ivan (W) AC =991 (W) FC =3-2*", f"702 #1 {ROZMAN} [4]991 [8]3-203", f"702 #1 {ROZMAN} [4]991 [8]3-101 | 701 #1 {ROZMAN} [8]3-203"),
    ("AU =Rozman, Ivan (2W) FC =3-2*", f"700 #1 {ROZMAN} [4]070 [8]3-203", f"700 #1 {ROZMAN} | 701 #1 {KOS} [8]3-203"),
    ("AC=991 (2W) AS=08067", f"702 #1 {ROZMAN} [4]991 [7]08067", f"700 #1 {ROZMAN} [7]08067 | 702 #1 {KOS} [4]991"),
    ("AU =Cankar, Ivan AND AC =730", f"700 #1 [a]Cankar [b]Ivan [4]070 | 702 #1 {KOS} [4]730", "700 #1 [a]Cankar [b]Ivan [4]070"),
    ("FR=gac", "001 ## [a]n [b]g [c]m | 115 ## [a]a [g]c", "001 ## [a]n [b]g [c]m | 115 ## [a]b [g]c"),
    ("FR=ga*", "001 ## [a]n [b]g [c]m | 115 ## [a]a [g]a", "001 ## [a]n [b]g [c]m | 115 ## [a]c [k]a"),
    ("FR=gcc", "001 ## [a]n [b]g [c]m | 115 ## [a]c [k]c", "001 ## [a]n [b]g [c]m | 115 ## [a]c [g]c [k]b"),
    ("FR=gc*", "001 ## [a]n [b]g [c]m | 115 ## [a]c [k]b", "001 ## [a]n [b]g [c]m | 115 ## [a]a [g]c"),
    ("FR=ke", "001 ## [a]n [b]k [c]m | 116 ## [a]e", "001 ## [a]n [b]k [c]m | 116 ## [b]e"),
    ("FR=kae", "001 ## [a]n [b]k [c]m | 116 ## [g]ae", "001 ## [a]n [b]k [c]m | 116 ## [a]a [b]e"),
    ("FR=raq", "001 ## [a]n [b]r [c]m | 117 ## [a]aq", "001 ## [a]n [b]r [c]m | 117 ## [b]aq"),
    ("FR=ed", "001 ## [a]n [b]e [c]m | 124 ## [b]d", "001 ## [a]n [b]e [c]m | 124 ## [a]d"),
    ("FR=ja", "001 ## [a]n [b]j [c]m | 126 ## [a]a", "001 ## [a]n [b]i [c]m | 126 ## [a]a"),
    ("FR=cmr", "001 ## [a]n [b]c [c]m | 128 ## [a]mr", "001 ## [a]n [b]j [c]m | 128 ## [a]mr"),
    ("FR=jmr", "001 ## [a]n [b]j [c]m | 128 ## [a]mr", "001 ## [a]n [b]d [c]m | 128 ## [a]mr"),
    ("FR=li", "001 ## [a]n [b]l [c]m | 135 ## [b]i", "001 ## [a]n [b]l [c]m | 135 ## [a]i"),
    ("MC=e", "130 ## [a]e", "130 ## [b]e"),
    ("RS=p", "001 ## [a]p [b]a [c]m", "001 ## [a]n [b]a [c]m"),
    ("RS=o", "998 #1 [b]50001 [e]o", "998 #1 [b]50001 [e]sc"),
    ("SI=50003 (W) RS=o (W) AM=a", "998 #1 [b]50003 [e]o [v]a", "998 #1 [b]50003 [e]o [v]c | 998 #1 [b]50001 [e]o [v]a"),
    ("SI=50202 (W) RS=93", "998 #1 [b]50202 [e]93", "998 #1 [b]50202 [e]o | 998 #1 [b]50001 [e]93"),
    ("SI=50001 (2W) AM=a", "998 #1 [b]50001 [v]a", "998 #1 [b]50001 [v]b | 998 #1 [b]50003 [v]a"),
    ("RT=c", "001 ## [a]n [b]c [c]m", "001 ## [a]n [b]d [c]c"),
    ("AU=Cankar, Ivan*/BMA", "700 #1 [a]Cankar [b]Ivan [f]1876-1918", "130 ## [a]e | 700 #1 [a]Cankar [b]Ivan [f]1876-1918"),
    ("DS=3British library*", COPY + "[8]3British Library, London\\419930615", COPY + "[8]3The British Library"),
    ("DS=4199306*", COPY + "[8]3British Library, London\\419930615", COPY + "[8]3199306\\419930701"),
    ("ND=jREKLAMAC*", COPY + "[z]jREKLAMACIJA 3\\k19930915", COPY + "[z]j3\\ZREKLAMACIJA"),
    ("ND=k199309*", COPY + "[z]jREKLAMACIJA 3\\k19930915", COPY + "[y]g1\\h19930915"),
    ("ND=mRp 320/91", COPY + "[1]mRp 320/91\\q19910301", COPY + "[1]mRp 320/92"),
    ("SG=f2\\n113780\\s2002*", "997 01 [f]1 [d]f2\\n113780\\s2002,1", "997 01 [f]1 [d]f2\\n113780\\s2001"),
    ("SG=iST", COPY + "[d]lOD\\iST\\u82", COPY + "[d]lST\\u82"),
    ("SG=u681.3*", COPY + "[d]iST\\u681.3.06", COPY + "[d]iST\\u6813"),
    ("SG=aCANKAR, I..", COPY + "[d]u821\\aCANKAR, I..", COPY + "[d]u821\\5CANKAR, I.."),
    ("SG=0123210*", COPY + "[d]f1\\n123210", COPY + "[d]f1\\n1232100"),
    ("SG=0034025 2*", COPY + "[d]lA\\f2\\n34025", COPY + "[d]lA\\f3\\n34025"),
    ("SG=0034025 3,A", COPY + "[d]lA\\f3\\n34025", COPY + "[d]lB\\f3\\n34025"),
    ("SG=cTP Byte*", "998 #1 [b]50001 [d]TP Byte 1990", COPY + "[d]lTP Byte"),
    ("TM=EPo", COPY + "[e]EPo\\D19920601", COPY + "[d]lPo [e]ENV"),
    ("DP=08", COPY + "[d]lMl\\n1", COPY + "[d]lOD\\n1"),
]  # fmt: skip
# Our own indexes, of what the records show and COBISS's indexes lack.
OURS = [
    ("tretji/MORETI", "512 1# [a]Ovitek [h]tretji del", "200 0# [a]Tretji"),
    ("stanislav/MOREAU", "700 #1 [a]Lem [b]S. [g]Stanislav", "600 #1 [a]Lem [g]Stanislav"),
    ("1997/MORECB", "710 12 [a]Posvet [f]1997", "700 #1 [a]Kos [f]1997"),
    ("ekslibris/MORENT", "316 ## [a]Ekslibris", "200 0# [a]Ekslibris"),
    ("kondor/MORECL", "410 #0 [a]Kondor", "430 #0 [a]Kondor"),
    ("dolenjska/MORESU", "610 0# [a]vino [y]Dolenjska", "610 0# [a]Dolenjska"),
    ("vestnik/RELATED", "430 #0 [a]Vestnik", "200 0# [a]Vestnik"),
    ("ilustr/FORMAT", "215 ## [c]ilustr.", "300 ## [a]Ilustr."),
    ("MORETI=Tiha voda : roman", "200 0# [a]Tiha voda [e]roman", "200 0# [a]Tiha voda [f]Roman"),
    ("MOREAU=Zois, Žiga", "703 #1 [a]Zois [b]Žiga", "600 #1 [a]Zois [b]Žiga"),
    ("MORECB=Opera (Maribor)", "710 02 [a]Opera [c]Maribor", "710 02 [a]Opera [c]Ljubljana"),
    ("MORECL=Kondor ; 12", "225 1# [a]Kondor [v]12", "225 1# [a]Kondor [v]120"),
    ("MORESU=Čebele -- Kras", "606 ## [a]Čebele [y]Kras", "606 ## [a]Čebele | 607 ## [a]Kras"),
    ("AUTHORS=Drama", "710 02 [a]Drama", "601 02 [a]Drama"),
    ("CLASS=11A42", "686 ## [a]11A42 [2]msc", "686 ## [a]11A4 [2]msc"),
    ("MORENP=ISRN-77", "015 ## [a]ISRN-77", "015 ## [b]ISRN-77"),
    ("ISSNL=2049-3630", f"{SERIAL} | 011 ## [l]2049-3630", f"{SERIAL} | 011 ## [z]2049-3630"),
    ("MORELA=srp", "101 0# [a]scc", "101 1# [a]slv [c]scc"),
    ("LINK=11889738", "606 ## [3]FRBNF11889738X [a]A", "606 ## [3]1188973 [a]A"),
    ("AULINK=7", "710 02 [3](X)7 [a]A", "601 02 [3]7 [a]A"),
    ("SULINK=7", "601 02 [3]7 [a]A", "710 02 [3]7 [a]A"),
    ("TILINK=7", "500 10 [3]7 [a]A", "605 ## [3]7 [a]A"),
    ("LINKEDISSN=0350-1234", "430 #1 [x]0350-1234", "011 ## [e]0350-1234"),
    ("MOREPY=1870", "100 ## [b]d [c]187?", "100 ## [b]d [c]186?"),
    ("DATED=185u", "100 ## [b]d [c]185?", "100 ## [b]d [c]1850"),
    ("DCMI=StillImage", "001 ## [a]n [b]k [c]m", "001 ## [a]n [b]a [c]m"),
    ("SHELF=II 4417", COPY + "[d]lCD\\f2\\n4417", COPY + "[d]lCD\\f3\\n4417"),
]
EXAMPLES = [*PAIRS, *OURS, *((f"SELECT {query}", hit, miss) for query, hit, miss in MANUAL)]


@pytest.fixture(scope="module")
def examples(shelve):
    records = {}
    for number, (_, hit, miss) in enumerate(EXAMPLES):
        records |= {f"hit{number}": hit, f"miss{number}": miss}
    return shelve(records, '[database.departments]\n08 = ["Ml"]\n01 = ["OD"]')


@pytest.mark.parametrize("number", range(len(EXAMPLES)), ids=[query for query, _, _ in EXAMPLES])
def test_finds_the_record_and_not_the_near_miss(examples, number):
    ids = examples.ids(EXAMPLES[number][0], staff=True)
    assert f"hit{number}" in ids
    assert f"miss{number}" not in ids


@pytest.fixture(scope="module")
def every_subfield(shelve):
    """A record for each subfield of each indexed field, holding the word `sought`."""
    tags = {part[:3] for parts in (*SUFFIXES.values(), *PREFIXES.values()) for part in parts.split()}
    return shelve({f"{tag}{code}": f"{tag} ## [{code}]sought" for tag in tags for code in CODES})


def subfields(parts):
    return {part[:3] + code for part in parts.split() for code in part[3:]}


@pytest.mark.parametrize("code", SUFFIXES)
def test_a_suffix_reads_its_subfields_and_no_others(every_subfield, code):
    assert set(every_subfield.ids(f"sought/{code}", staff=True)) == subfields(SUFFIXES[code])


@pytest.mark.parametrize("code", PREFIXES)
def test_a_prefix_reads_its_subfields_and_no_others(every_subfield, code):
    joined = {"531a", "531b"} if code == "TI" else set()
    assert set(every_subfield.ids(f"{code}=sought", staff=True)) == subfields(PREFIXES[code]) | joined


def test_a_keyword_is_a_word_of_any_suffix(every_subfield):
    keywords = set(every_subfield.ids("sought", staff=True))
    assert keywords >= subfields(" ".join(SUFFIXES.values())) | {"200g"}
    assert not keywords & subfields("100bef 101ac 102ab 105abc 200z 675c 7004 7007 9962 996fpq 998b")


HISTORY = {"ID", "LN", "DM", "DR", "CR", "CY", "RE"}


def test_every_index_is_tested():
    table = DatabaseProfile(DatabaseSettings()).indexer.table
    paired = {query.removeprefix("SELECT ").partition("=")[0].strip() for query, _, _ in EXAMPLES}
    assert set(table.words) == {*SUFFIXES, "KW", *(query.partition("/")[2] for query, _, _ in OURS)} - {""}
    assert set(table.phrases) <= {*PREFIXES, *paired, *HISTORY}


def test_the_system_field_says_who_and_when_once_the_settings_name_its_subfields(shelve):
    shelf = shelve(
        b"000 ## [x]7 [a]19940102 [b]20011130 [c]NUK:ANA [d]KOP [e]RED\n001 ## [a]n [b]a [c]m\n200 0# [a]A\n\n"
        b"000 ## [x]70 [a]20011130 [b]19940102 [c]RED [d]NUK:ANA [e]KOP\n001 ## [a]n [b]a [c]m\n200 0# [a]B\n",
        '[database.system_field]\ncreated = "a"\nchanged = "b"\ncreator = "c"\ncopier = "d"\neditor = "e"',
    )
    for query in ("ID=7", "LN=1", "DM=19940102", "DM=1994", "DR=2001-11", "CR=nuk:ana", "CY=KOP", "RE=RED"):
        assert shelf.ids(query, staff=True) == ["7"], query


def test_otherwise_the_loads_say_it(shelve, monkeypatch):
    monkeypatch.setenv("LOGNAME", "first")
    monkeypatch.setattr("time.time", lambda: 981_173_106)  # 2001-02-03
    shelf = shelve({"1": "200 0# [a]Old", "2": "200 0# [a]Same"})
    monkeypatch.setenv("LOGNAME", "second")
    monkeypatch.setattr("time.time", lambda: 1_000_000_000)  # 2001-09-09
    shelf.load({"1": "200 0# [a]New", "2": "200 0# [a]Same", "3": "200 0# [a]Added"})
    found = [
        shelf.finds(query, staff=True) for query in ("DM=20010203", "DR=20010909", "CR=first", "RE=second")
    ]
    assert found == ["1 2", "1 3", "1 2", "1 3"]


@pytest.mark.parametrize("code", ["CR", "CY", "RE", "BI", "AM", "DA", "SD", "FI", "SR", "IR", "DS", "ND"])
def test_to_the_public_a_staff_index_does_not_exist(examples, code):
    use = examples.database.translator(staff=True).vocabulary.phrases[code].use
    for query, language in [(f"{code}=a", "cobiss"), (f"{code}=a", "cql"), (f"@attr 1={use} a", "pqf")]:
        examples.search(query, language, staff=True)
        with pytest.raises(Refusal) as refused:
            examples.search(query, language)
        assert refused.value.problem is Problem.INDEX


def test_the_subscription_status_is_for_staff(examples):
    assert examples.ids("RS=o", staff=True)
    assert examples.ids("RS=o") == []


@pytest.mark.parametrize(
    ("limits", "ids"),
    [
        ("/MON", "book fiche map"),
        ("/SER", "serial"),
        ("/ART", "article"),
        ("/NOMON", "article serial"),
        ("/NOSER", "article book fiche map"),
        ("/NOART", "book fiche map serial"),
        ("/BMA", "article book serial"),
        ("/NBM", "fiche map"),
        ("/1995", "book"),
        ("/1990:2000", "book fiche serial"),
        ("/LAT", "book"),
        ("/CIR", "fiche serial"),
        ("/bma/1990:2000/noser", "book"),
    ],
)
def test_limits(limited, limits, ids):
    assert limited.finds(f"TI=Soča{limits}") == ids


@pytest.fixture(scope="module")
def limited(shelve):
    kinds = {
        "book": "100 ## [c]1995 [l]ba",
        "fiche": "100 ## [c]1990 [l]cb | 130 ## [a]e",
        "serial": f"{SERIAL} | 100 ## [c]2000 [l]oc",
        "article": "001 ## [a]n [b]a [c]a | 100 ## [c]2001",
        "map": "001 ## [a]n [b]e [c]m | 100 ## [c]1989 [l]ga",
    }
    return shelve({id: f"{fields} | 200 0# [a]Soča" for id, fields in kinds.items()})
