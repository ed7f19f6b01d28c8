// Holds what the build found out about each word, and says what happens to a word once the answers are counted in.
const { tables, questions: ownQuestions, words: vocabulary } = JSON.parse(byId("data").textContent);
// While something is held, only that is asked, until the user goes on to the other questions.
const otherQuestions = ownQuestions.filter((question) => !held.has(question.variant));
let questions = held.size ? [...held.values()] : otherQuestions;
const MOST_OTHERS = 4;
const SOURCES = {
  own: "This is your answer.",
  person: "A person gave this answer earlier.",
  model: "A language model gave this answer.",
  part: "Another answer uses it as a right word.",
  override: OVERRIDDEN,
};

const entries = new Map();
for (const [outcome, table] of [["corrected", tables.corrections], ["review", tables.review]]) {
  table.variant.forEach((word, row) => {
    const [guess, count, example] = [table.correction[row], table.count[row], table.example[row]];
    entries.set(word, { word, outcome, guess, count, uses: example ? [example] : [], table, row });
  });
}
for (const { variant: word, correction: guess, outcome, count, others, uses } of ownQuestions) {
  entries.set(word, { word, outcome, guess, ...entries.get(word), count, others, uses });
}
for (const { variant: word, correction: guess, count, others, uses } of held.values()) {
  entries.set(word, { word, ...entries.get(word), outcome: "review", guess, count, others, uses });
}

function entryFor(word) {
  return entries.get(word) ?? { word, outcome: "left", guess: "", uses: [] };
}

function candidatesFor(word, answer) {
  const { guess, others, table, row } = entryFor(word);
  const runnersUp = (table?.runners_up[row] ?? "").split(", ").map((each) => each.replace(/ \([\d.]+\)$/, ""));
  const given = answer && fold(answer.correction) !== word ? answer.correction : "";
  const first = guess || given;
  const rest = new Set([given, ...(others ?? runnersUp)].filter((each) => each && each !== first));
  return { guess: first, others: [...rest].slice(0, MOST_OTHERS) };
}

function outcomeOf(word, answer) {
  if (answer) return fold(answer.correction) === word ? "left" : "corrected";
  return entryFor(word).outcome;
}

// A correction may itself have been answered since, and then the word ends up as that answer.
function correctionOf(word, answerFor, stepsLeft = 5) {
  const onward = (part) => {
    const answer = answerFor(fold(part));
    const leadsOn = stepsLeft && answer && outcomeOf(fold(part), answer) === "corrected";
    return leadsOn ? correctionOf(fold(part), answerFor, stepsLeft - 1) : part;
  };
  return (answerFor(word)?.correction ?? entryFor(word).guess).split(" ").map(onward).join(" ");
}

function whatHappensTo(word, answerFor) {
  const answer = answerFor(word);
  if (answer?.hasSeveralMeanings) return "is left alone, as it has several meanings.";
  const live = !answer && held.get(word)?.before;
  if (live) return `is corrected to “${live}”, and a change to that is held.`;
  const outcome = outcomeOf(word, answer);
  if (outcome === "left") return "is left alone.";
  const correction = `“${correctionOf(word, answerFor)}”`;
  if (outcome === "corrected") return `is corrected to ${correction}.`;
  return `is left alone, though it may mean ${correction}.`;
}

function whoDecided(word, answer) {
  const replaced = answer.source === "own" && earlierAnswers.get(word)?.correction;
  if (!replaced || replaced === answer.correction) return SOURCES[answer.source];
  return `${SOURCES.own} It replaces the earlier answer, ${replaced === word ? "to leave it alone" : `“${replaced}”`}.`;
}

let leftWords;

// Return the reason that `wordmend explain` gives, or nothing if the word is not among those on this page.
function reasonForLeaving(word) {
  leftWords ??= { words: vocabulary.word.split("\t"), candidates: vocabulary.candidate.split("\t") };
  const row = leftWords.words.indexOf(word);
  if (row < 0) return "";
  const template = vocabulary.templates[vocabulary.reason[row]];
  const score = (vocabulary.cents[row] / 100).toFixed(2);
  return template.replace("{score}", score).replace("{candidate}", () => leftWords.candidates[row]);
}

function reasonFor(word, answer) {
  if (answer) return whoDecided(word, answer);
  if (held.has(word)) return held.get(word).now;
  const { table, row } = entryFor(word);
  return table ? `The evidence was weighed (${table.why[row]}).` : reasonForLeaving(word);
}
