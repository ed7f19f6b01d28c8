import pytest
from helpers import SAMPLE, entries, rows, write

import wordmend
from wordmend.corpus.reading.word_lists import read_word_list
from wordmend.corpus.storage import Storage

# Model-written: a sentence, one of its words, and a misspelling of that word.
TEXTS = {
    "pt": ("eu não tenho a informação que você pediu ontem para o trabalho", "informação", "informacao"),
    "es": ("no tengo la información que me pediste ayer para el trabajo", "información", "informacion"),
    "de": ("ich habe die Antwort natürlich schon gestern an dich geschickt", "natürlich", "natuerlich"),
    "nl": ("ik heb het antwoord natuurlijk gisteren al naar je gestuurd", "natuurlijk", "natuurlik"),
    "fr": ("j'ai déjà envoyé l'adresse et la réponse qu'il voulait hier", "réponse", "reponse"),
    "it": ("ho mandato l'indirizzo dell'ufficio probabilmente ieri sera", "probabilmente", "probabilmnte"),
}


@pytest.mark.parametrize("language", TEXTS)
@pytest.mark.slow
def test_a_shipped_language(tmp_path, language):
    text, word, variant = TEXTS[language]
    corpus = write(tmp_path / "corpus.txt", f"{text}\n" * 6 + text.replace(word, variant))
    assert wordmend.build(corpus, tmp_path, language=language)["warnings"] == []
    assert entries(tmp_path) == {variant: word}


@pytest.mark.parametrize("language", ["none", "ru"])
@pytest.mark.parametrize("listing", ["{}\n", "{}\t100\n"])
@pytest.mark.slow
def test_another_language_from_a_list(tmp_path, language, listing):
    text = "сегодня мы получили прекрасный подарок от старого друга"
    known = write(tmp_path / "known.txt", "".join(map(listing.format, text.split())))
    corpus = write(tmp_path / "corpus.txt", f"{text}\n" * 9 + text.replace("прекрасный", "прекрассный"))
    wordmend.build(corpus, tmp_path, language=language, known_words=known)
    assert entries(tmp_path) == {"прекрассный": "прекрасный"}


def test_known_words_add_to_the_list_and_are_never_corrected(tmp_path):
    wordmend.build(
        SAMPLE, tmp_path, known_words=[write(tmp_path / "a.txt", "Recieved\n"), write(tmp_path / "b.txt", "teh 3")]
    )
    standing = {row["word"]: row["standing"] for row in rows(tmp_path / "wordlist.tsv")}
    assert (standing["recieved"], standing["teh"], standing["fridge"]) == ("known", "known", "known")


def test_a_hunspell_dictionary(tmp_path):
    aff = "SET ISO8859-2\nNEEDAFFIX X\nPFX U Y 1\nPFX U 0 nie .\nSFX S Y 2\nSFX S 0 y [^a]\nSFX S a e a\n"
    write(tmp_path / "pl.aff", aff)
    dic = write(tmp_path / "pl.dic", "3\nkot/S\nmała/SU\nrdzeń/XS\n".encode("iso8859-2"))
    assert set(read_word_list(str(dic), Storage())) == {"kot", "koty", "mała", "małe", "niemała", "niemałe", "rdzeńy"}
    (tmp_path / "pl.aff").unlink()
    with pytest.raises(wordmend.InputError, match=r"pl\.aff"):
        read_word_list(str(dic), Storage(), "iso8859-2")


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
        ("xqzv brrk ftpl the", "--text-field"),
    ],
)
def test_a_mostly_unknown_corpus_gets_its_likely_cause(tmp_path, text, cause):
    [warning] = wordmend.count(write(tmp_path / "corpus.txt", text), tmp_path)["warnings"]
    assert cause in warning
