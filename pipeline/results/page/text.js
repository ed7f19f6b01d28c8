// Reads words as spelling.py and text/tokens.py do. Of the latter's many rules, these are the ones that answers meet.
const LANGUAGE = document.body.dataset.language;
const LONGEST_WORD = 48;
const PART = String.raw`[\p{L}\p{M}\p{N}_]`;
const LONE_LETTER = String.raw`\p{L}\p{M}*(?!${PART}|'\p{L})`;
const SLASH_FORM = String.raw`(?<!${PART}|/)(?:\p{L}(?:/\p{L}){2,3}|\p{L}/\p{L}*|[a-z]{2}/(?!\S))(?!${PART}|/)`;
const NO_WORD = [
  String.raw`[a-z]+://\S*|[@#]${PART}+|[\w.+-]+@[\w-]+\.\S+`, // links, mentions and e-mail addresses
  String.raw`(?:[\w-]+\.)+[a-z][\w-]*|[\w-]+=\S+`, // file names and settings
  String.raw`\p{L}${PART}*-\p{N}${PART}*`, // ab-12
  String.raw`${LONE_LETTER}(?=[-/&]${PART})|(?<=${PART}[-/&])${LONE_LETTER}`, // the x of x-ray
].join("|");
const PLAIN_WORD = String.raw`(?:\$+(?=\p{L}))?${PART}+(?:(?:['\u200c\u200d]|[$@*]+)${PART}+)*(?:\$\$+)?`;
const TOKEN = new RegExp(`(${SLASH_FORM})|${NO_WORD}|(${PLAIN_WORD})`, "gu");
const NUMBER_OR_CODE = /_|(?![0-9])\p{N}|\d{3}|^\d\d|\d\d(?:'\p{L})?$|^\P{L}*$|^\d'?\p{L}{1,2}$|(?:\d+\D+){3}\d/u;
const WITH_SIGNS = /^(?![-=+@"'#])(?=.*\p{L})(?=.*(?![_'])[\p{P}\p{S}])\S+$/u;

function singleSpaced(text) {
  return text.split(/[\p{White_Space}\x1c-\x1f]+/u).filter(Boolean).join(" ");
}

function fold(text) {
  const dotless = ["tr", "az"].includes(LANGUAGE) ? text.normalize().replaceAll("I", "ı") : text;
  return dotless.toLowerCase().replaceAll("i\u0307", "i").replace(/[’‘ʼ´`]/g, "'").replaceAll("\u00ad", "").normalize();
}

function wordsIn(folded) {
  const found = [...folded.matchAll(TOKEN)].map(([, slashForm, word]) => slashForm ?? word);
  return found.filter((word) => word && [...word].length <= LONGEST_WORD && !NUMBER_OR_CODE.test(word));
}

function isWord(folded) {
  return wordsIn(folded)[0] === folded;
}

function canBeMatched(folded) {
  return folded.split(" ").every(isWord) || WITH_SIGNS.test(folded);
}

function asPattern(folded) {
  const written = { "'": "['’‘ʼ´`]", " ": " +", i: "[iİ]", ı: "[ıI]" };
  return folded.replace(/[$*\\^.+?()[\]{}|/]/g, "\\$&").replace(/[' iı]/g, (sign) => written[sign]);
}

// Every second part is the word. It may also stand after a number or before an ending, as in 35yom.
function splitAround(word, use) {
  const whole = new RegExp(`(?<!${PART})(${asPattern(word)})(?!${PART})`, "iu");
  return use.split(whole.test(use) ? whole : new RegExp(`(${asPattern(word)})`, "iu"));
}

// A control character for right-to-left text would turn round all that follows it.
function displayable(text) {
  return text.replace(/[\p{Bidi_Control}\u00ad]/gu, "").normalize();
}

function inDigits(number) {
  return number.toLocaleString("en");
}

function counted(number, noun) {
  return `${inDigits(number)} ${noun}${number === 1 ? "" : "s"}`;
}
