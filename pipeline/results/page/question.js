// Shows one word at a time, takes its answer, and takes answers back.
// `asked` has the `word`, `isFromTable`, and `isAtPhrases` while the user says what it means beside other words.
let asked = {};
// A step has what was `asked`, the `draft` that was in the field, and any `word` with its answers `before` and `after`.
const steps = [];

function openQuestions(answerFor = currentAnswers()) {
  return questions.map((question) => question.variant).filter((word) => !answerFor(word));
}

function nextQuestion() {
  return { word: openQuestions().find((word) => !skipped.has(word)) };
}

function ask(next) {
  if (next.word !== asked.word) byId("phrase-form").reset();
  [asked, view] = [next, "question"];
  byId("typed").value = drafts.get(asked.word) ?? "";
  complain("");
  draw();
  byId(asked.word ? "asked" : "finished-title").focus();
}

function goOn() {
  const { word, isFromTable } = asked;
  ask(nextQuestion());
  if (isFromTable) returnToTable(word);
}

function complain(sentence) {
  byId("problem").textContent = displayable(sentence);
  byId("typed").setAttribute("aria-invalid", String(Boolean(sentence && drafts.has(asked.word))));
  if (sentence) byId("problem").scrollIntoView({ block: "nearest" });
}

function drawQuestion(answerFor) {
  const { word, isAtPhrases, isFromTable } = asked;
  byId("open").hidden = byId("skip").hidden = !word;
  byId("finished").hidden = Boolean(word);
  if (!word) return drawFinished(openQuestions(answerFor).length);
  const [{ count, uses }, answer] = [entryFor(word), answerFor(word)];
  const isLocked = answer?.source === "override";
  const place = questions.findIndex((question) => question.variant === word);
  const noun = held.has(word) ? "Held change" : "Question";
  byId("place").textContent = place < 0 ? "" : `${noun} ${inDigits(place + 1)} of ${inDigits(questions.length)}`;
  byId("asked").replaceChildren("What does “", ownText(word), "” mean?");
  const used = count ? `It is used ${counted(count, "time")}. ` : "";
  const now = `${used}${answer ? "It" : "For now it"} ${whatHappensTo(word, answerFor)}`;
  byId("now").textContent = displayable(answer || isFromTable ? `${now} ${reasonFor(word, answer)}` : now);
  if (held.has(word) && !answer) byId("now").textContent = displayable(used + held.get(word).now);
  byId("uses").replaceChildren(...uses.map((use) => markedUse("li", word, use)));
  byId("answering").hidden = isLocked || Boolean(isAtPhrases);
  byId("phrases").hidden = !isAtPhrases;
  byId("remove").hidden = answer?.source !== "own" || Boolean(isAtPhrases);
  byId("skip-label").textContent = isFromTable ? "Back to the list" : isAtPhrases || answer ? "Next question" : "Skip";
  if (isAtPhrases) drawPhrases(answerFor);
  else drawChoices(answer);
}

function drawChoices(answer) {
  const { guess, others } = candidatesFor(asked.word, answer);
  // Once something is typed the first button saves that, so that it cannot store the guess by mistake.
  const typed = singleSpaced(byId("typed").value);
  const label = typed ? ["Save “", ownText(typed), "”"] : ["It means “", ownText(guess), "”"];
  const first = guess ? [keyedButton("y", label, () => choose(typed || guess), "guess")] : [];
  const rest = others.map((other, at) => keyedButton(String(at + 1), [ownText(other)], () => choose(other)));
  byId("candidates").replaceChildren(...first, ...rest);
  byId("typed-label").textContent = guess || others.length ? "Or type what it means" : "Type what it means";
}

function drawFinished(stillOpen) {
  byId("finished-title").textContent = questions.length ? "There are no more questions" : "There are no questions";
  const mayGoOn = questions !== otherQuestions && otherQuestions.length > 0;
  if (mayGoOn) byId("finished-title").textContent = "That was all that is held";
  byId("ask-others").hidden = !mayGoOn;
  byId("finished-text").textContent = ownAnswers.size
    ? "Thank you. Download your answers, and send the file to whoever sent you this page."
    : "You can still look through the words, and change what happens to any of them.";
  byId("ask-skipped").hidden = !stillOpen;
  byId("ask-skipped-label").textContent = `Go back to the ${counted(stillOpen, "word")} that you skipped`;
}

function recordStep(word, change) {
  const before = ownAnswers.get(word);
  change();
  steps.push({ asked: { ...asked }, word, before, after: ownAnswers.get(word) });
}

function store(word, text, hasSeveralMeanings = false) {
  ownAnswers.read();
  const correction = singleSpaced(text).normalize();
  const problem = problemWith(word, correction);
  complain(problem);
  if (problem) return false;
  recordStep(word, () => keepAnswer(word, correction, hasSeveralMeanings));
  if (word === asked.word) {
    if (singleSpaced(drafts.get(word) ?? "") !== singleSpaced(text)) steps.at(-1).draft = drafts.get(word);
    drafts.keep(word);
  }
  say("Your answer: “", ownText(word), `” ${displayable(whatHappensTo(word, currentAnswers()))}`);
  return true;
}

function choose(correction) {
  if (store(asked.word, correction)) goOn();
}

function removeAnswer(word) {
  recordStep(word, () => ownAnswers.keep(word));
  say("Your answer for “", ownText(word), "” is removed.", staleFileNote(steps.at(-1).before));
  ask(asked);
}

function staleFileNote(answer) {
  return answer?.isDownloaded ? " The file that you downloaded still has it." : "";
}

function skip() {
  const { word, isAtPhrases, isFromTable } = asked;
  if (isAtPhrases && hasUnsavedPhrase() && !addPhrase()) return;
  if (!isFromTable && !currentAnswers()(word)) {
    steps.push({ asked });
    skipped.keep(word, true);
    say("You skipped “", ownText(word), "”.");
  }
  goOn();
}

function askSkipped() {
  for (const word of [...skipped.keys()]) skipped.keep(word);
  say();
  ask(nextQuestion());
}

function askOthers() {
  questions = otherQuestions;
  say();
  ask(nextQuestion());
}

function undo() {
  ownAnswers.read();
  const step = steps.pop();
  const now = ownAnswers.get(step.word);
  if (!step.word) {
    skipped.keep(step.asked.word);
    say("You are back at “", ownText(step.asked.word), "”.");
  } else if (now?.time !== step.after?.time) {
    say("The answer for “", ownText(step.word), "” was changed in another tab, so it stays.");
  } else {
    // The last file may hold the answer that is taken back, so the one that returns must be downloaded again.
    const replaces = now?.replaces ?? step.before?.replaces;
    const sent = now?.isDownloaded ? { isDownloaded: false, replaces: [...replaces, now.correction] } : {};
    ownAnswers.keep(step.word, step.before && { ...step.before, ...sent });
    if (step.draft) drafts.keep(step.word, step.draft);
    say("Your last change to “", ownText(step.word), "” is undone.", staleFileNote(now));
  }
  if (held.has(step.asked.word) && !step.asked.isFromTable) questions = [...held.values()];
  ask(step.asked);
}

function noteTyping() {
  drafts.keep(asked.word, byId("typed").value || undefined);
  complain("");
  drawChoices(currentAnswers()(asked.word));
}
