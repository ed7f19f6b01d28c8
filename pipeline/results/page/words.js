// Lists and searches the words. One page of rows exists at a time, so a large dictionary costs little.
const PAGE_ROWS = 50;
const LISTS = {
  questions: "These are the words that wordmend asks about, the most useful first.",
  corrected: "These words are replaced in the text, the most frequent first.",
  review: "wordmend has a guess for these words, but is not sure enough to use it.",
  answered: "These words have an answer. Yours come first.",
};
const KINDS = JSON.parse(byId("kinds").textContent);
let list = "corrected";
let firstRow = 0;
let lastOpened = 0;

function answeredWords() {
  return new Set([...ownWordsInOrder().reverse(), ...earlierAnswers.keys(), ...overrides.keys()]);
}

function allWords() {
  return [...entries.keys(), ...[...answeredWords()].filter((word) => !entries.has(word))];
}

function wordsOfList(name, answerFor) {
  if (name === "questions") return questions.map((question) => question.variant);
  if (name === "answered") return [...answeredWords()];
  const found = allWords().map(entryFor).filter(({ word }) => outcomeOf(word, answerFor(word)) === name);
  return found.sort((one, other) => (other.count ?? 0) - (one.count ?? 0)).map(({ word }) => word);
}

function kindOf({ table, row }) {
  return table ? (KINDS[table.kind[row]] ?? table.kind[row]) : "";
}

// The word itself comes first, then words, corrections and kinds that match, and last the examples that do.
function wordsMatching(wanted, answerFor) {
  const pattern = new RegExp(asPattern(wanted), "iu");
  const wholePattern = new RegExp(`(?<!${PART})${asPattern(wanted)}(?!${PART})`, "iu");
  const [same, similar, inUses] = [[], [], []];
  for (const word of allWords()) {
    const entry = entryFor(word);
    const correction = answerFor(word)?.correction ?? entry.guess;
    if (word === wanted) same.push(word);
    else if (word.includes(wanted) || pattern.test(correction) || kindOf(entry) === wanted) similar.push(word);
    else if (entry.uses.some((use) => pattern.test(use) && wholePattern.test(use))) inUses.push(word);
  }
  return [...same, ...similar, ...inUses];
}

function changeButton(word, label, answer) {
  if (answer?.source === "override") return "";
  const button = element("button", [label], { type: "button", onclick: openFromTable });
  button.dataset.word = word;
  button.setAttribute("aria-label", `${label} ${displayable(word)}`);
  return button;
}

function verdictOn(word, answerFor) {
  const answer = answerFor(word);
  const reason = reasonFor(word, answer);
  const kept = vocabulary.is_whole ? "words of the text" : "most frequent words, which are all that this page holds";
  let sentence = `is not among the ${kept}.`;
  if (reason || entries.has(word)) sentence = `${whatHappensTo(word, answerFor)} ${reason}`;
  else if (!isWord(word)) sentence = "may well be in the text, but wordmend does not count it as one word.";
  const words = element("span", ["“", ownText(word), `” ${displayable(sentence)}`]);
  return element("p", [words, changeButton(word, "Answer", answer)]);
}

function drawVerdicts(wanted, answerFor) {
  const isKnown = entries.has(wanted) || answerFor(wanted);
  const parts = isKnown || isWord(wanted) ? [] : [...new Set(wordsIn(wanted))].slice(0, MOST_OTHERS);
  const verdicts = wanted ? [wanted, ...parts].map((word) => verdictOn(word, answerFor)) : [];
  byId("verdicts").replaceChildren(...verdicts);
}

function rowFor(word, wanted, answerFor) {
  const [entry, answer] = [entryFor(word), answerFor(word)];
  const score = entry.table?.score[entry.row];
  const sureness = entry.table ? `${kindOf(entry)}, score ${Math.round(100 * score)} of 100` : "";
  const happens = displayable(`It ${whatHappensTo(word, answerFor)}`);
  const use = entry.uses.find((each) => fold(each).includes(wanted)) ?? entry.uses[0];
  return element("tr", [
    element("th", [ownText(word)], { scope: "row" }),
    element("td", [happens, element("small", [answer ? displayable(whoDecided(word, answer)) : sureness])]),
    element("td", [entry.count === undefined ? "" : counted(entry.count, "time")], { className: "number" }),
    element("td", use ? [markedUse("div", word, use)] : []),
    element("td", [changeButton(word, "Change", answer)]),
  ]);
}

function drawWords(answerFor) {
  const wanted = singleSpaced(fold(displayable(byId("search").value)));
  const found = wanted ? wordsMatching(wanted, answerFor) : wordsOfList(list, answerFor);
  if (firstRow >= found.length) firstRow = 0;
  const shown = found.slice(firstRow, firstRow + PAGE_ROWS);
  for (const name of Object.keys(LISTS)) {
    byId(`list-${name}`).setAttribute("aria-pressed", String(!wanted && name === list));
  }
  drawVerdicts(wanted, answerFor);
  const isCut = Object.values(tables).some((table) => table.total > table.variant.length);
  const about = wanted ? "These words from all the lists match your search, or their examples do." : LISTS[list];
  byId("about-list").textContent = isCut ? `${about} The rarest words are not on this page.` : about;
  byId("rows").replaceChildren(...shown.map((word) => rowFor(word, wanted, answerFor)));
  byId("entries").hidden = !shown.length;
  const [from, to] = [firstRow + 1, firstRow + shown.length].map(inDigits);
  byId("range").textContent = shown.length ? `${from} to ${to} of ${counted(found.length, "word")}` : "No words";
  byId("previous").disabled = !firstRow;
  byId("next").disabled = firstRow + PAGE_ROWS >= found.length;
}

function showWords(name = list, row = 0) {
  [view, list, firstRow] = ["words", name, row];
  draw();
}

function turnPage(pages) {
  showWords(list, firstRow + pages * PAGE_ROWS);
  // A button that has just been disabled would strand the keyboard.
  if (byId(pages > 0 ? "next" : "previous").disabled) byId(pages > 0 ? "previous" : "next").focus();
}

function openFromTable(event) {
  lastOpened = changeButtons().indexOf(event.currentTarget);
  say();
  ask({ word: event.currentTarget.dataset.word, isFromTable: true });
}

function changeButtons() {
  return [...byId("words-view").querySelectorAll("[data-word]")];
}

// The word may have left the list, and then the one that took its place is next.
function returnToTable(word) {
  showWords(list, firstRow);
  const buttons = changeButtons();
  (buttons.find((button) => button.dataset.word === word) ?? buttons[lastOpened] ?? byId("words-title")).focus();
}
