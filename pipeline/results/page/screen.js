// Makes the parts of the screen that all views share. Users' text only ever enters the page as text nodes.
const VIEWS = ["question", "words", "charts"];
let view = "question";

function element(tag, children = [], properties = {}) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function ownText(text) {
  return element("bdi", [displayable(text)], { lang: LANGUAGE });
}

function markedUse(tag, word, use) {
  const parts = splitAround(word, displayable(use)).map((part, at) => (at % 2 ? element("mark", [part]) : part));
  return element(tag, parts, { dir: "auto", lang: LANGUAGE });
}

function keyedButton(key, label, onclick, className = "") {
  const parts = [element("kbd", [key]), " ", element("span", label)];
  const button = element("button", parts, { type: "button", className, onclick });
  button.dataset.key = key;
  return button;
}

function say(...sentence) {
  byId("message").replaceChildren(...sentence);
}

function drawProgress(answerFor) {
  const settled = questions.filter((question) => answerFor(question.variant));
  const uses = (some) => some.reduce((sum, question) => sum + question.count, 0);
  const share = questions.length ? uses(settled) / uses(questions) : 1;
  const percent = settled.length && share < 0.01 ? "less than 1" : Math.floor(100 * share);
  byId("progress").hidden = !questions.length;
  byId("bar").value = share;
  byId("settled").textContent =
    `${inDigits(settled.length)} of ${counted(questions.length, "word")} settled: ${percent}% of their uses`;
}

function drawDownloadState() {
  const waiting = answersNotDownloaded();
  const otherwise = ownAnswers.size ? "All downloaded" : "Nothing to download yet";
  byId("waiting").textContent = waiting ? `${counted(waiting, "answer")} not downloaded yet` : otherwise;
  byId("download").classList.toggle("due", waiting > 0);
  byId("not-kept").hidden = ownAnswers.isSafe;
}

function draw() {
  const answerFor = currentAnswers();
  for (const name of VIEWS) {
    byId(`${name}-view`).hidden = name !== view;
    byId(`show-${name}`).setAttribute("aria-current", name === view ? "page" : "false");
  }
  byId("instruction").hidden = view !== "question" || !questions.length;
  for (const button of document.querySelectorAll(".undo")) button.disabled = !steps.length;
  drawProgress(answerFor);
  drawDownloadState();
  if (view === "question") drawQuestion(answerFor);
  if (view === "words") drawWords(answerFor);
}
