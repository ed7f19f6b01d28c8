// Refuses what answering/folder.py and dictionary/overrides.py refuse. A test holds the verdicts equal.
const FORMULA_START = /^[=+\-@"]/;
const UNPRINTABLE = /(?![ \u200c\u200d])[\p{C}\p{Z}]/u;
const LONGEST_ANSWER = 200;
const LONGEST_CHAIN = 100;
const OVERRIDDEN = "It is set in the overrides, a list kept by whoever made this page, and cannot be changed here.";

function problemWith(word, correction) {
  if (isOverridden(word)) return OVERRIDDEN;
  if (!correction) return "Type what the word means first.";
  if (word.startsWith("#")) return "A word that starts with # is never corrected, so it takes no answer.";
  if ([...correction].length > LONGEST_ANSWER) return `An answer can have at most ${LONGEST_ANSWER} characters.`;
  if (UNPRINTABLE.test(word + correction)) return "This holds an invisible character. Type it again, without pasting.";
  if (correction.includes("\ufffd") && correction !== word) return "This holds a damaged letter. Type it again.";
  if (correction === "?") return "A question mark is no answer. If you do not know, skip this word.";
  if (word !== fold(correction) && !canBeMatched(word)) {
    return `“${word}” is not made of words alone, so wordmend would never find it in the text.`;
  }
  if (FORMULA_START.test(correction)) return `An answer cannot start with the sign ${correction[0]}.`;
  const circle = circleFrom(word, answersOfPeople().set(word, { correction }));
  return circle ? aboutCircle(circle) : "";
}

function aboutCircle(circle) {
  if (circle.length === 2) return `An answer cannot contain “${circle[0]}” itself, as that leads round a circle.`;
  const path = circle.map((word) => `“${word}”`).join(" to ");
  return `With the other answers, this would lead round a circle, from ${path}. Change one of them.`;
}

// Return the words through which a word's correction leads on without end, if it does.
function circleFrom(start, answers) {
  const ending = new Set();
  const correctionOf = (word) => fold(answers.get(word)?.correction ?? word);
  const changes = (word) => correctionOf(word) !== word;

  function follow(word, path) {
    if (!changes(word) || ending.has(word)) return undefined;
    if (path.includes(word) || path.length > LONGEST_CHAIN) return [...path, word];
    const text = correctionOf(word);
    for (const next of changes(text) ? [text] : wordsIn(text)) {
      const circle = follow(next, [...path, word]);
      if (circle) return circle;
    }
    ending.add(word);
    return undefined;
  }

  return follow(start, []);
}
