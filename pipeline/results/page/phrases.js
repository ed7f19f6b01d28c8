// Lets the user say what a word with several meanings stands for beside another word, as temp does in "temp worker".
function chooseSeveralMeanings() {
  if (store(asked.word, asked.word, true)) ask({ ...asked, isAtPhrases: true });
}

function phraseOf(middle, neighbour, side) {
  return side === "before" ? `${neighbour} ${middle}` : `${middle} ${neighbour}`;
}

function neighboursInUses(word) {
  const found = new Map();
  for (const use of entryFor(word).uses) {
    const [before, , after = ""] = splitAround(word, displayable(use)).map(fold);
    const beside = { before: /([\p{L}\p{M}\p{N}']+) $/u.exec(before), after: /^ ([\p{L}\p{M}\p{N}']+)/u.exec(after) };
    for (const [side, match] of Object.entries(beside)) {
      if (match && isWord(match[1])) found.set(phraseOf(word, match[1], side), { neighbour: match[1], side });
    }
  }
  return [...found].slice(0, MOST_OTHERS);
}

function drawPhrases(answerFor) {
  const { word } = asked;
  for (const place of document.querySelectorAll("#phrases .word")) place.replaceChildren(ownText(word));
  const offers = neighboursInUses(word).map(([phrase, { neighbour, side }], at) =>
    keyedButton(String(at + 1), [ownText(phrase)], () => {
      byId("neighbour").value = neighbour;
      byId(`side-${side}`).checked = true;
      byId("meaning").focus();
    }),
  );
  byId("offers").replaceChildren(...offers);
  const hasWord = (phrase) => phrase !== word && ` ${phrase} `.includes(` ${word} `);
  const given = [...new Set([...earlierAnswers.keys(), ...ownWordsInOrder()])].filter(hasWord).map((phrase) => {
    const remove = element("button", ["Remove"], { type: "button", onclick: () => removeAnswer(phrase) });
    remove.setAttribute("aria-label", `Remove ${phrase}`);
    const sentence = element("span", ["“", ownText(phrase), `” ${displayable(whatHappensTo(phrase, answerFor))}`]);
    return element("li", ownAnswers.has(phrase) ? [sentence, remove] : [sentence]);
  });
  byId("given-phrases").replaceChildren(...given);
}

function hasUnsavedPhrase() {
  return Boolean(singleSpaced(byId("meaning").value));
}

function addPhrase() {
  const [neighbour, meaning] = ["neighbour", "meaning"].map((id) => singleSpaced(byId(id).value));
  if (!neighbour || !meaning || meaning === "?") {
    complain(neighbour ? problemWith(asked.word, meaning) : "Type the word that stands beside it first.");
    byId(neighbour ? "meaning" : "neighbour").focus();
    return false;
  }
  const side = byId("side-before").checked ? "before" : "after";
  // A misspelt neighbour is written rightly here, or the answer would declare it a right word everywhere.
  const [folded, answerFor] = [fold(neighbour), currentAnswers()];
  const written = outcomeOf(folded, answerFor(folded)) === "corrected" ? correctionOf(folded, answerFor) : neighbour;
  if (!store(phraseOf(asked.word, folded, side), phraseOf(meaning, written, side))) return false;
  byId("phrase-form").reset();
  ask(asked);
  return true;
}
