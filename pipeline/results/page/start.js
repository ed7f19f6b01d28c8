// Connects the buttons and keys to what they do, and opens the first question.
function download() {
  ownAnswers.read();
  if (!ownAnswers.size) return say("You have given no answer that needs to be downloaded.");
  // Answers that arrived with a new build can close a circle, and wordmend would refuse the file.
  const answers = answersOfPeople();
  const circling = ownWordsInOrder().find((word) => circleFrom(word, answers));
  if (circling) {
    say("Nothing was downloaded, as this answer has to be changed first.");
    ask({ word: circling });
    return complain(aboutCircle(circleFrom(circling, answers)));
  }
  element("a", [], { href: URL.createObjectURL(answersFile()), download: "wordmend-answers.tsv" }).click();
  for (const [word, answer] of [...ownAnswers]) ownAnswers.keep(word, { ...answer, isDownloaded: true });
  const content = `Your download, wordmend-answers.tsv, has ${counted(ownAnswers.size, "answer")}.`;
  say(`${content} Send it to whoever sent you this page.`, ...unsavedNote());
  drawDownloadState();
}

function unsavedNote() {
  const answerFor = currentAnswers();
  const isTyping = drafts.has(asked.word) || (asked.isAtPhrases && hasUnsavedPhrase());
  const word = isTyping ? asked.word : [...drafts.keys()].find((each) => !answerFor(each));
  return word ? [" What you typed for “", ownText(word), "” is not saved, so it is not in the file."] : [];
}

function showSearch() {
  showWords(list, firstRow);
  byId("search").focus();
  byId("search").select();
}

function followOtherTab() {
  for (const kept of [ownAnswers, skipped, drafts]) kept.read();
  const isAnswered = asked.word && currentAnswers()(asked.word);
  const isBusy = asked.isFromTable || asked.isAtPhrases || byId("typed").value;
  if (!isBusy && (isAnswered || !asked.word)) {
    asked = nextQuestion();
    byId("typed").value = drafts.get(asked.word) ?? "";
  }
  draw();
}

// A key presses the visible button that shows it.
function pressKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  // A key that is held down must not answer word after word.
  if (event.repeat && event.key === "Enter") return event.preventDefault();
  if (event.target.matches("input:not([type=radio])")) {
    if (event.key === "Escape" || (event.key === "Enter" && event.target.id === "search")) {
      event.preventDefault();
      byId(view === "words" ? "words-title" : "asked").focus();
    }
    return;
  }
  // A keyboard for another alphabet has the same keys in the same places.
  const key = (/^[^\0-\x7f]$/.test(event.key) ? event.code.replace(/^(Key|Digit)/, "") : event.key).toLowerCase();
  const visible = [...document.querySelectorAll("[data-key]")].filter((each) => each.offsetParent);
  const button = visible.find((each) => each.dataset.key === key);
  if (!button) return;
  event.preventDefault();
  if (!event.repeat) button.click();
}

// The second click of a double click would land on the next word's button.
function ignoreRepeatedClick(event) {
  if (event.detail < 2 || !event.target.closest("button:not(#previous, #next)")) return;
  event.preventDefault();
  event.stopPropagation();
}

const clicks = {
  "show-question": () => ask(asked.isFromTable ? nextQuestion() : asked),
  "show-words": showSearch,
  "show-charts": () => {
    view = "charts";
    draw();
    byId("charts-title").focus();
  },
  download,
  leave: () => choose(asked.word),
  several: chooseSeveralMeanings,
  remove: () => removeAnswer(asked.word),
  skip,
  "ask-skipped": askSkipped,
  "ask-others": askOthers,
  previous: () => turnPage(-1),
  next: () => turnPage(1),
};
for (const [id, action] of Object.entries(clicks)) byId(id).onclick = action;
for (const button of document.querySelectorAll(".undo")) button.onclick = undo;
for (const name of Object.keys(LISTS)) {
  byId(`list-${name}`).onclick = () => {
    byId("search").value = "";
    showWords(name);
  };
}
for (const [id, action] of [["typed-form", () => choose(byId("typed").value)], ["phrase-form", addPhrase]]) {
  byId(id).onsubmit = (event) => {
    event.preventDefault();
    action();
  };
}
byId("typed").oninput = noteTyping;
byId("search").oninput = () => showWords();
document.addEventListener("keydown", pressKey);
document.addEventListener("click", ignoreRepeatedClick, true);
addEventListener("storage", (event) => {
  // Chromium shares one storage among all local files, and another tab's typing changes nothing here.
  if (!event.key || ownAnswers.owns(event.key)) followOtherTab();
});
addEventListener("beforeunload", (event) => {
  if (!ownAnswers.isSafe && answersNotDownloaded()) event.preventDefault();
});

forgetArrivedAnswers();
asked = nextQuestion();
byId("typed").value = drafts.get(asked.word) ?? "";
document.body.classList.add("started");
draw();
