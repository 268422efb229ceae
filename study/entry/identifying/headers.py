"""What a column's header suggests of its values: that they trace a person, or why they would not."""

import re
from functools import lru_cache
from typing import Literal

from study.entry.names import fold
from study.readers.headers import name_key

_NAME_WORDS = (
    "name", "names", "surname", "forename", "nickname", "username", "initials", "signature",
    "vorname", "nachname", "nom", "prénom", "nombre", "apellido", "姓名", "名字",
)  # fmt: skip
_CONTACT_WORDS = (
    "contact", "email", "mail", "phone", "telephone", "tel", "mobile", "cellphone", "whatsapp", "address",
    "street", "postcode", "zipcode", "zip", "postal", "dob", "birthday", "birthdate", "dateofbirth",
    "telefon", "adresse", "geburtsdatum", "電話", "电话", "手機", "手机", "地址", "生日", "信箱",
)  # fmt: skip
_QUALIFIERS = (
    "participant", "patient", "subject", "student", "respondent", "recipient", "volunteer", "client", "user",
    "parent", "guardian", "emergency", "your", "what", "is", "of", "the", "and", "or", "full", "first",
    "last", "given", "family", "middle", "maiden", "preferred", "legal", "real", "chinese", "english",
    "optional", "home", "work", "cell", "ip", "number", "no", "nr", "code", "line", "info", "information",
    "details", "person", "e", "s",
)  # fmt: skip
_ANY = "|".join((*_NAME_WORDS, *_CONTACT_WORDS, *_QUALIFIERS))
# A header must consist of these words alone: `Phone no.` identifies, and `Phone use` or `Drug name` does not.
_ONLY_KNOWN_WORDS = re.compile(rf"(?:{_ANY}|\d)+")
_LONGEST_HEADER = 60
_NAMED_THING = (
    r"drug|medic\w*|group|site|file|event|test|device|session|school|course|brand|product|condition"
)
_HINT = re.compile(
    rf"^(?!.*\b(?:{_NAMED_THING})[ ]?names?\b).*(?:"
    r"\b(?:(?:sur|fore|nick|user|first|last|full|vor|nach|familien)?names?|initials|nom|prénom|nombre|apellidos?"
    r"|nome|cognome|sobrenome|(?:voor|achter)?naam|navn|namn|nimi|imię|nazwisko|jméno|soyad\w*|nama|имя|фамилия"
    r"|фио|dob|born|tel|tlf|handy|mobil\w*|móvil|celular|portable|zip|plz|ssn|nhs|mrn|bsn|cpr|dni|cpf)\b"
    r"|phone|tel[eé]f|телефон|e ?mail|courriel|correo|whatsapp|wechat|add?ress|direcci|indirizzo|адрес"
    r"|post ?code|postal|birth|geburt|geboo?r|naissance|nacimiento|nascimento|nascita|urodzenia|рождения"
    r"|syntymä|födelse|fødsel|doğum|narozen|születés|\bgeb\b"
    r"|passport|matri[ck]|insurance|social security|personnummer"
    r"|(?:student|staff|employee|patient|hospital|national|prolific|worker|record) ?(?:id|number|no|nr)\b"
    r"|姓名|名字|氏名|名前|電話|电话|手機|手机|地址|住所|生日|出生|生年月日|學號|学号|学籍|身分證|身份证|이름|성명|전화|생년월일|학번)"
)
_POSITION = re.compile(r"\b(latitude|longitude|lat|lon|lng|gps|breitengrad|längengrad)\b")
_CATEGORY = re.compile(
    r"\b(occupation|profession|profesión|job|employment|beruf|beroep|ethni\w*|race|country|nationality|"
    r"language|religio\w*|tradition|style|technique|marital|familienstand|smok\w+|degree|qualification|major|"
    r"faculty|department|diagnos\w+|medica\w+|medikament\w*|drug|sport|diet|handedness|device|group|"
    r"condition|site|cent(?:er|re)|cohort|lineage|posture|level|type|status|category)(?: name)?\b"
    r"|職業|职业|宗教|學歷|学历|婚姻|科系|专业|民族|國籍|国籍"
)
_AMOUNT = re.compile(
    r"\b(income|salary|wages?|earnings|einkommen|gehalt|revenu|ingresos?|costs?|price|count|steps|total|sum|"
    r"mean|area|auc|power|volume|energy|distance|duration|score|level|load|cells|platelets|ms|ms2|"
    r"seconds|minutes|hours|per)\b|收入|所得|年収"
)
_OCCASION = re.compile(
    r"\b(test\w*|visit|session|record\w*|assess\w*|measure\w*|enrol\w*|screening|baseline|follow ?up|"
    r"start\w*|end|completion|completed|submit\w*|timestamp|zeitstempel|mess\w+|termin)\b"
)
_BLAND = re.compile(
    r"(?:(?:[a-z]|var|col|question|item|field|column|answer|variable|value|info|extra|other|misc|detail|date|"
    r"qid|text|response|entry|unnamed|pregunta|vraag|antwort|題|问题|"
    r"datum|fecha|data|frage|feld|spalte|angabe)?\d*(?: |$)){1,4}"
)
_ASKING = re.compile(
    r"\b(what|is|your|current|main|highest|first|native|status|type|of|origin|birth|residence|level|title|"
    r"meditation|study|use|background|affiliation|\d+)\b"
)
"""Words that may stand beside a category's name. In `group leader`, the other word makes it a person."""


def identifying_header(header: str) -> Literal["name", "contact"] | None:
    """Say whether a header is nothing but words for a person's name, or for a way to reach or trace them."""
    squashed = name_key(header)
    if len(squashed) > _LONGEST_HEADER or not _ONLY_KNOWN_WORDS.fullmatch(squashed):
        return "contact" if squashed.endswith(("email", "emailaddress", "phonenumber")) else None
    if any(word in squashed for word in _CONTACT_WORDS):
        return "contact"
    return "name" if any(word in squashed for word in _NAME_WORDS) else None


@lru_cache(maxsize=64)
def header_words(header: str) -> str:
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", header))


def names_a_person(header: str) -> bool:
    """Whether it mentions a name, a way to reach someone, a birth or an ID."""
    return bool(_HINT.search(header_words(header)))


def names_a_position(header: str) -> bool:
    return bool(_POSITION.search(header_words(header)))


def names_a_category(header: str) -> bool:
    words = header_words(header)
    return bool(_CATEGORY.fullmatch(_ASKING.sub("", words).strip() or words))


def names_an_amount(header: str) -> bool:
    words = header_words(header)
    return bool(_AMOUNT.search(words)) and not re.search(r"\b(id|no|nr|number|code)\b", words)


def names_an_occasion(header: str) -> bool:
    return bool(_OCCASION.search(header_words(header))) and not names_a_person(header)


def says_nothing(header: str) -> bool:
    return bool(_BLAND.fullmatch(header_words(header)))
