"""Common first names and usual answers, by which a column of a few names is told from one of categories.

Names that are also usual words, months or places, such as Grace, June and Victoria, are left out.
"""

from study.entry.identifying.texts import words_in

_ANSWERS = frozenset(
    """
    yes no y n true false ja nein oui non si sí sim não nee wahr falsch 是 否 有 無 无 はい いいえ
    female male woman man other diverse f m w weiblich männlich divers femme homme mujer hombre
    女 男 女性 男性 checked unchecked
    left right both links rechts none never rarely seldom sometimes occasionally often usually always daily
    weekly monthly nie selten manchmal oft immer low medium middle moderate high mild severe normal poor
    fair good excellent very not strongly somewhat slightly agree disagree neutral unknown unsure maybe
    current former past single married divorced widowed beginner novice intermediate advanced expert
    morning afternoon evening night am pm north south east west urban rural online onsite complete
    incomplete control treatment placebo active sham pre post sitting supine standing primary secondary
    bachelor master phd student employed unemployed retired monday tuesday wednesday thursday friday
    saturday sunday january february march april may june july august september october november december
    """.split()  # noqa: SIM905
)
GIVEN_NAMES = frozenset(
    """
    aaron abdul adam adrian agnieszka ahmad ahmed aisha alan albert alberto alejandro alessandro alex
    alexander alexandra alexandre ali alice alicia amanda amelia amir amit amy ana anders andre andrea
    andreas andrew andrés angela anita anja ann anna anne anthony antoine antonio arjun ashley astrid ayşe
    barbara beatriz ben benjamin beth betty bill birgit bob brian bruno camille carl carla carlos carmen
    carol caroline catherine charles charlie charlotte chiara chloe chris christina christine christoph
    christopher claire clara claudia cristina daan dan daniel daniela dave david deborah dennis diana
    diego dieter dmitri donna dorothy edward elena elif elisa elisabeth elizabeth ella ellen emil emilia
    emily emma eric erik erin ethan eva eve fatima fatma felix fernando finn fiona francesca francesco
    francisco françois fred gabriel gabriela gary george giovanni giulia giuseppe greg greta hana hanna
    hannah hans haruto harry hassan heather heike helen helena henry hiroshi hugo ian ibrahim ida igor
    ines ingrid irene irina isaac isabel isabella isabelle ivan jack jacob jacques jakob jakub james jane
    janet jason javier jean jeff jennifer jenny jens jessica jill jim joanna joe johan johanna johannes
    john jonas jonathan jorge jose josef joseph joshua josé joão juan judith julia julian julie julien
    jürgen karen karin karl katarzyna kate katharina katherine katie kenji kevin kim klaus lara lars laura
    lauren lea lena leo leon liam lily linda lisa liz lorenzo louis louise luca lucas lucia lucy lucía
    luis luisa lukas luke léa manuel marc marco marek margaret maria marie marina mario mark markus marta
    martha martin martina mary maría mateo matt matteo matthew matthias maya megan mehmet mei melissa mia
    michael michel michelle miguel mike mohamed mohammad mohammed monica monika muhammad mustafa nancy
    natalia natalie nathalie nathan nicholas nick nicola nicolas nicole niklas nina noah nora olga oliver
    olivia omar oscar pablo paolo patricia patrick paul paula pedro peter petra philip philipp pierre
    piotr priya rachel rafael rahul raj rebecca ricardo richard robert roberto rosa ruth ryan sabine
    sakura sally sam samantha samuel sandra sanne sara sarah scott sean sebastian sergei sergio sharon
    silvia simon simone sofia sophia sophie stefan stefanie stephanie stephen steve steven sue susan
    susanne sven takashi tanja teresa thomas tim timothy tina tobias tom tomasz tony ursula uwe valentina
    vanessa vera victor vincent vladimir walter wei william wolfgang yuki yusuf zoe александр алексей
    анастасия андрей анна дмитрий екатерина елена иван ирина мария михаил наталья ольга сергей
    """.split()  # noqa: SIM905
)


def is_usual_answer(text: str) -> bool:
    """Whether it is such as `Yes`, `Female` or `Strongly agree`."""
    words = words_in(text)
    return bool(words) and _ANSWERS.issuperset(words) and not any(map(str.isdigit, text))
