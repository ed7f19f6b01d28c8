import pytest
from helpers import SAMPLE, entries, rows, write
from hypothesis import given
from hypothesis import strategies as st

import wordmend
from wordmend.files.storage import Storage
from wordmend.files.word_lists import read_word_list
from wordmend.known_words.common_words import language_bit
from wordmend.known_words.facts import fact_rows
from wordmend.known_words.lexicon import KnownWords, WordTable
from wordmend.known_words.rules import FOLDER, LANGUAGES, shipped_rules

# Model-written: a sentence, one of its words, and a misspelling of that word.
TEXTS = {
    "pt": ("eu não tenho a informação que você pediu ontem para o trabalho", "informação", "informacao"),
    "es": ("no tengo la información que me pediste ayer para el trabajo", "información", "informacion"),
    "de": ("ich habe die Antwort natürlich schon gestern an dich geschickt", "natürlich", "natuerlich"),
    "nl": ("ik heb het antwoord natuurlijk gisteren al naar je gestuurd", "natuurlijk", "natuurlik"),
    "fr": ("j'ai déjà envoyé l'adresse et la réponse qu'il voulait hier", "réponse", "reponse"),
    "it": ("ho mandato l'indirizzo dell'ufficio probabilmente ieri sera", "probabilmente", "probabilmnte"),
    "ru": ("сегодня мы получили прекрасный подарок от старого друга", "прекрасный", "прекрассный"),
    "tr": ("bugün dışarıda hava çok güzel ama ben evde çalışıyorum", "çalışıyorum", "calisiyorum"),
    "el": ("σήμερα ο δρόμος της πόλης είναι γεμάτος αυτοκίνητα", "αυτοκίνητα", "αυτοκινητα"),
}


@pytest.mark.parametrize("language", TEXTS)
@pytest.mark.slow
def test_a_shipped_language(tmp_path, language):
    text, word, variant = TEXTS[language]
    corpus = write(tmp_path / "corpus.txt", f"{text}\n" * 6 + text.replace(word, variant))
    assert wordmend.build(corpus, tmp_path, language=language)["warnings"] == []
    assert entries(tmp_path) == {variant: word}


@pytest.mark.parametrize("language", ["none", "be"])
@pytest.mark.parametrize("listing", ["{}\n", "{}\t100\n"])
@pytest.mark.slow
def test_another_language_from_a_list(tmp_path, language, listing):
    text = "сегодня мы получили прекрасный подарок от старого друга"
    known = write(tmp_path / "known.txt", "".join(map(listing.format, text.split())))
    corpus = write(tmp_path / "corpus.txt", f"{text}\n" * 9 + text.replace("прекрасный", "прекрассный"))
    wordmend.build(corpus, tmp_path, language=language, known_words=known)
    assert entries(tmp_path) == {"прекрассный": "прекрасный"}


@pytest.mark.slow
def test_known_words_add_to_the_list_and_are_never_corrected(tmp_path):
    wordmend.build(
        SAMPLE, tmp_path, known_words=[write(tmp_path / "a.txt", "Recieved\n"), write(tmp_path / "b.txt", "beleive 3")]
    )
    standing = {row["word"]: row["standing"] for row in rows(tmp_path / "wordlist.tsv")}
    assert (standing["recieved"], standing["beleive"], standing["fridge"]) == ("known", "known", "known")


@pytest.mark.parametrize(
    "text",
    [
        "café\t3\nnull\t2",
        "word,count\r\nCafé,3\r\nnull,2",
        "# mine\n3 cafe\u0301\n\n2 null",
        "Title\nCount;Word\n3;café\n2;null",
    ],
)
def test_lists_with_counts(tmp_path, text):
    assert read_word_list(str(write(tmp_path / "list", text)), Storage()) == {"café": 3, "null": 2}


@pytest.mark.parametrize("count", ["1200300", "1,200,300", "1.200.300", "1\u00a0200\u00a0300"])
def test_counts_with_thousands_marks(tmp_path, count):
    assert read_word_list(str(write(tmp_path / "list", f"word\t{count}")), Storage()) == {"word": 1_200_300}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TEXTS["de"][0], "--language de"),
        ("мы не знаем что это и как", "--language ru"),
        ("que no se lo dije a la chica pero me da igual", "--language es"),
        ("xqzv brrk ftpl the", "--text-field"),
    ],
)
def test_a_mostly_unknown_corpus_gets_its_likely_cause(tmp_path, text, cause):
    [warning] = wordmend.count(write(tmp_path / "corpus.txt", text), tmp_path)["warnings"]
    assert cause in warning


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_languages_file_is_whole(language):
    assert shipped_rules(language).confusions
    assert language_bit(language)
    assert language == "en" or (FOLDER / "verdicts" / f"{language}.xz").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("language", "valid", "misspelled"),
    [
        ("es", "hay está fue años poseemos estemos", "tambien asi"),
        ("it", "c'è verità dell'ufficio l'ornitorinco", "perchè"),
        ("de", "straße maße masse häuser", "strasse"),
        ("el", "της δρόμος", "τησ δρομος"),
    ],
)
def test_inflected_forms_are_known_and_frequent_misspellings_are_not(language, valid, misspelled):
    lexicon = KnownWords(language).load()
    assert lexicon.look_up(valid.split()).known.all()
    assert not lexicon.look_up(misspelled.split()).known.any()
    assert lexicon.look_up(valid.split()).zipf[0] > 4


@pytest.mark.slow
def test_the_words_of_later_languages_are_left_alone(tmp_path):
    lines = ["it is a different problem and possible"] * 9 + ["it is posible", "a diferente one", "it is a problme"]
    corpus = write(tmp_path / "corpus.txt", "\n".join(lines))
    wordmend.build(corpus, tmp_path, language="en,es", threshold=0.2)
    assert entries(tmp_path) == {"problme": "problem"}
    with pytest.raises(wordmend.InputError, match="'xx'"):
        wordmend.build(corpus, tmp_path, language="en,xx")


def test_the_russian_keyboard():
    scores = [
        wordmend.similarity("дпм", "дам", language="none", keyboard=name) for name in ("qwerty", "jcuken", "ЙЦУКЕН")
    ]
    assert scores[0] < scores[1] == scores[2]


@given(st.lists(st.text("abc", max_size=4), unique=True), st.lists(st.text("abc", max_size=4)))
def test_words_are_found_as_in_a_list(listed, asked):
    rows = WordTable(fact_rows(listed)).rows_of(asked)
    assert rows.tolist() == [listed.index(word) if word in listed else -1 for word in asked]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("language", "usual", "other"),
    [
        ("de", "bewusst dass", "bewußt daß"),
        ("ru", "приведенная знания типичные", "приведённая знанья типичнее"),
        ("ru", "последней", "после\u0301дней"),
    ],
)
def test_another_accepted_spelling_stays(tmp_path, language, usual, other):
    wordmend.build(write(tmp_path / "t.txt", f"{usual}\n" * 20 + other), tmp_path, language=language, threshold=0.05)
    assert entries(tmp_path) == {}
